// Ties the faces of an exported model to the host's own, by a point inside each.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

#include "sidecad/v1/model.pb.h"

namespace sidecad {

// A point inside a face, in the coordinates of the exported file.
struct FacePoint {
  // In the host's length unit.
  std::array<double, 3> position;
  // The direction into the air, which tells apart two faces that touch.
  std::array<double, 3> normal;
};

// An exporter may split a face, so one of the host's can be several of the file's; and one of the file's is the
// host's in every instance of its part. `Face` is a handle or an id that `<` orders.
template <class Face>
class FaceMap {
 public:
  // Asks `face_at(FacePoint)` for the std::optional<Face> at each face's point, on the caller's thread.
  template <class FaceAt>
  FaceMap(const v1::InspectResponse& model, FaceAt face_at, double millimetres_per_unit = 1) {
    std::map<std::uint32_t, const v1::Part*> parts;
    for (const auto& part : model.parts()) {
      for (const auto body : part.bodies()) parts[body] = &part;
    }
    for (const auto& face : model.faces()) {
      for (const auto& place : parts.at(face.body())->instances()) {
        if (!face.has_point()) break;
        const FacePoint point{Apply(place, face.point(), 1, millimetres_per_unit), Apply(place, face.normal(), 0, 1)};
        if (const std::optional<Face> host = face_at(point)) {
          host_faces_[face.id()].insert(*host);
          file_faces_[*host].emplace(face.body(), face.id());
        }
      }
      if (host_faces_.count(face.id()) == 0) unmatched_.push_back(face.id());
    }
  }

  // The host's faces for the ids in a reply.
  template <class Ids>
  std::set<Face> Find(const Ids& ids) const {
    std::set<Face> faces;
    for (const std::uint64_t id : ids) {
      if (const auto found = host_faces_.find(id); found != host_faces_.end()) {
        faces.insert(found->second.begin(), found->second.end());
      }
    }
    return faces;
  }

  // Names one of the host's faces in a request's list. Throws std::invalid_argument if it is not in the file.
  void AddRefs(const Face& face, google::protobuf::RepeatedPtrField<v1::FaceRef>* refs) const {
    const auto found = file_faces_.find(face);
    if (found == file_faces_.end()) throw std::invalid_argument("the face is not in the exported file");
    for (const auto& [body, id] : found->second) {
      auto* ref = refs->Add();
      ref->set_body(body);
      ref->set_id(id);
    }
  }

  // The ids of the file's faces for which the host had none.
  const std::vector<std::uint64_t>& unmatched() const { return unmatched_; }

 private:
  // An instance's row-major 4 x 4 matrix times a point (w = 1) or a direction (w = 0).
  static std::array<double, 3> Apply(const v1::Instance& place, const v1::Vector3& v, double w, double unit) {
    const auto& m = place.transform();
    const auto row = [&](int at) { return (m[at] * v.x() + m[at + 1] * v.y() + m[at + 2] * v.z() + m[at + 3] * w); };
    return {row(0) / unit, row(4) / unit, row(8) / unit};
  }

  std::map<std::uint64_t, std::set<Face>> host_faces_;
  std::map<Face, std::set<std::pair<std::uint32_t, std::uint64_t>>> file_faces_;
  std::vector<std::uint64_t> unmatched_;
};

}  // namespace sidecad

// What an add-in's buttons do: send the part and its annotations, find the features' faces, and show the plan.
#include <iostream>

#include "host.h"
#include "sidecad/client.h"
#include "sidecad/face_map.h"
#include "sidecad/v1/annotation.grpc.pb.h"
#include "sidecad/v1/feature.grpc.pb.h"
#include "sidecad/v1/plan.grpc.pb.h"

namespace {

namespace v1 = sidecad::v1;

std::string Listed(const std::set<std::string>& faces) {
  std::string text;
  for (const auto& face : faces) text += (text.empty() ? "" : ", ") + face;
  return text;
}

void Run(const char* path) {
  const sidecad::Client client;
  const std::string id = client.Upload(path).model().id();

  v1::InspectRequest inspect;
  inspect.set_model_id(id);
  const sidecad::FaceMap<std::string> faces(client.Call(&v1::ModelService::Stub::Inspect, inspect), host::FaceAt,
                                            host::kMillimetresPerUnit);

  v1::RecogniseRequest recognise;
  recognise.set_model_id(id);
  const auto found = client.Call(&v1::FeatureService::Stub::Recognise, recognise);
  for (const auto& feature : found.features()) {
    const auto known = faces.Find(feature.faces());
    if (!known.empty()) std::cout << feature.kind() << ": " << Listed(known) << '\n';
  }

  v1::SetAnnotationsRequest annotate;
  annotate.set_model_id(id);
  annotate.set_replace(true);
  for (const auto& [face, callout] : host::Callouts()) {
    auto* annotation = annotate.add_annotations();
    faces.AddRefs(face, annotation->mutable_faces());
    annotation->add_callouts(callout);
  }
  client.Call(&v1::AnnotationService::Stub::SetAnnotations, annotate);

  v1::PlanRequest request;
  request.set_model_id(id);
  request.set_quantity(10);
  const auto plan = client.Call(&v1::PlanService::Stub::Plan, request);
  for (const auto& setup : plan.setups()) {
    std::cout << "Set-up " << setup.number() << ": " << setup.machine() << ' ' << setup.side() << '\n';
    for (const auto& step : setup.operations()) {
      std::cout << "  " << step.number() << ' ' << step.description() << " [" << Listed(faces.Find(step.faces()))
                << "]\n";
    }
  }
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 2) {
    std::cerr << "usage: sidecad-sample examples/motor-mount.step\n";
    return 2;
  }
  try {
    Run(arguments[1]);
    return 0;
  } catch (const sidecad::Error& error) {
    std::cerr << error.what() << " (" << error.reason() << ")\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  return 1;
}

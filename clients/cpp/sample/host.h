// Stands in for a CAD program that has examples/motor-mount.step open. It works in inches, as a Creo model may, and
// knows four of its faces. An add-in asks its own program instead: docs/clients.md names the calls.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <string>

#include "sidecad/face_map.h"

namespace host {

constexpr double kMillimetresPerUnit = 25.4;

// What the designer asked of some faces, as the drawing has it.
inline std::map<std::string, std::string> Callouts() { return {{"motor seat", "H7"}, {"pocket floor", "Ra 1.6"}}; }

inline std::optional<std::string> FaceAt(const sidecad::FacePoint& point) {
  const auto is = [](double inches, double millimetres) { return std::abs(inches * 25.4 - millimetres) < 1e-3; };
  const auto [x, y, z] = point.position;
  const bool up = point.normal[2] > 0.99;
  const double from_motor = std::hypot(x + 30 / 25.4, y);
  if (up && is(z, 0)) return "top";
  if (up && is(z, -10)) return "pocket floor";
  if (is(from_motor, 12)) return "motor bore";
  if (is(from_motor, 19.05)) return "motor seat";
  return std::nullopt;
}

}  // namespace host

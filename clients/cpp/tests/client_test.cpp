// Run from the repository's root, against the daemon that .ci/checks/cpp.sh starts.
#include "sidecad/client.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <future>
#include <sstream>
#include <thread>

#include "host.h"
#include "sidecad/face_map.h"
#include "sidecad/v1.h"

namespace sidecad {
namespace {

using Names = std::set<std::string>;

class Daemon : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(std::getenv("SIDECAD_SERVER"), nullptr) << "there is no daemon to test against"; }

  template <class Request>
  Request About(const char* path) {
    Request request;
    request.set_model_id(client.Upload(path).model().id());
    return request;
  }

  Options options = Options::FromEnvironment();
  Client client{options};
  const char* mount = "examples/motor-mount.step";
};

template <class Call>
Error Failure(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("the call did not fail");
}

TEST_F(Daemon, FindsAFeaturesFacesAndSendsTheHostsAnnotations) {
  const FaceMap<std::string> faces(client.Call(&v1::ModelService::Stub::Inspect, About<v1::InspectRequest>(mount)),
                                   host::FaceAt, host::kMillimetresPerUnit);
  EXPECT_EQ(faces.unmatched().size(), 46U);
  const auto found = client.Call(&v1::FeatureService::Stub::Recognise, About<v1::RecogniseRequest>(mount));
  std::map<Names, std::string> kinds;
  for (const auto& feature : found.features()) kinds[faces.Find(feature.faces())] = feature.kind();
  EXPECT_EQ((kinds[{"motor bore", "motor seat"}]), "counterbore_hole");
  EXPECT_EQ(kinds[{"pocket floor"}], "pocket");

  auto request = About<v1::SetAnnotationsRequest>(mount);
  request.set_replace(true);
  auto* annotation = request.add_annotations();
  annotation->set_size_tolerance("H7");
  faces.AddRefs("motor seat", annotation->mutable_faces());
  EXPECT_THROW(faces.AddRefs("no such face", annotation->mutable_faces()), std::invalid_argument);
  const auto asked = client.Call(&v1::AnnotationService::Stub::SetAnnotations, request).set().requirements(0);
  ASSERT_EQ(asked.faces_size(), 1);
  EXPECT_EQ(asked.faces(0).grade(), 7U);
  EXPECT_EQ(faces.Find(asked.faces(0).faces()), Names{"motor seat"});
}

TEST_F(Daemon, FindsFacesInEveryInstance) {
  const char* path = "tests/fixtures/assembly.stpZ";
  const auto model = client.Call(&v1::ModelService::Stub::Inspect, About<v1::InspectRequest>(path));
  auto probe = About<v1::ProbeRequest>(path);
  const FaceMap<std::array<double, 3>> faces(model, [&](const FacePoint& point) {
    auto* under = probe.add_points();
    under->set_x(point.position[0] - 0.01 * point.normal[0]);
    under->set_y(point.position[1] - 0.01 * point.normal[1]);
    under->set_z(point.position[2] - 0.01 * point.normal[2]);
    return point.position;
  });
  std::size_t most = 0;
  for (const auto& face : model.faces()) most = std::max(most, faces.Find(std::array{face.id()}).size());
  EXPECT_GT(most, 1U);
  const auto inside = client.Call(&v1::ModelService::Stub::Probe, probe).inside();
  EXPECT_EQ(std::count(inside.begin(), inside.end(), true), probe.points_size());
}

TEST_F(Daemon, UploadsAFileLargerThanAMessage) {
  std::stringstream file;
  file << std::ifstream("examples/drive-shaft.step", std::ios::binary).rdbuf() << std::string(5 << 20, ' ');
  const auto model = client.Upload(file, "shaft").model();
  EXPECT_EQ(model.size_bytes(), file.str().size());
  EXPECT_EQ(model.name(), "shaft");
}

TEST_F(Daemon, TakesANameThatIsNotUtf8) {
  std::ifstream flange("examples/bearing-flange.step", std::ios::binary);
  EXPECT_EQ(client.Upload(flange, "Tr\344ger").model().name(), "Tr?ger");
  std::ifstream bracket("examples/sensor-bracket.step", std::ios::binary);
  EXPECT_EQ(client.Upload(bracket, "Tr\303\244ger").model().name(), "Tr\303\244ger");
}

TEST_F(Daemon, TakesTheLongestTimeoutForNone) {
  options.timeout = std::chrono::milliseconds::max();
  EXPECT_EQ(Client(options).Upload(mount).model().face_count(), 50U);
}

TEST_F(Daemon, KeepsTheReasonOfALongRefusal) {
  v1::SolveRouteRequest request;
  const auto name = [](int place) { return "operation number " + std::to_string(place % 1500); };
  for (int place = 0; place < 1500; ++place) {
    auto* operation = request.mutable_problem()->add_operations();
    operation->set_id(name(place));
    operation->add_after(name(place + 1));
    operation->add_options()->set_machine("mill");
  }
  EXPECT_NE(Failure([&] { client.Call(&v1::RouteService::Stub::SolveRoute, request); }).reason(), "");
}

TEST(Options, ReadsTheAuthoritysFile) {
  setenv("SIDECAD_CA_CERT", "LICENSE", 1);
  EXPECT_EQ(Options::FromEnvironment().tls.pem_root_certs.size(), std::filesystem::file_size("LICENSE"));
  unsetenv("SIDECAD_CA_CERT");
}

TEST_F(Daemon, StreamsReplies) {
  const auto request = About<v1::MeshRequest>(mount);
  std::set<std::uint64_t> faces;
  client.Stream(&v1::ModelService::Stub::Mesh, request,
                [&](const v1::MeshResponse& piece) { faces.insert(piece.faces().begin(), piece.faces().end()); });
  EXPECT_EQ(faces.size(), 50U);
  const auto give_up = [](const v1::MeshResponse&) { throw std::range_error("enough"); };
  EXPECT_THROW(client.Stream(&v1::ModelService::Stub::Mesh, request, give_up), std::range_error);
}

TEST_F(Daemon, ReadsAComparisonsLinesAndTheChangeInRouting) {
  v1::CompareRequest request;
  request.set_reference_id(client.Upload(mount).model().id());
  request.set_target_id(client.Upload("examples/motor-mount-b.step").model().id());
  request.mutable_routing()->set_quantity(25);
  const auto reply = client.Call(&v1::CompareService::Stub::Compare, request);
  const auto pocket = std::find_if(reply.lines().begin(), reply.lines().end(), [](const v1::ChangeLine& line) {
    return line.text().find("depth 10 → 12") != std::string::npos;
  });
  ASSERT_NE(pocket, reply.lines().end());
  EXPECT_GT(pocket->target().removed_faces_size(), 0);
  EXPECT_GT(reply.material().removed(), reply.material().added());
  EXPECT_EQ(reply.routing().quantity(), 25U);
  EXPECT_GT(reply.routing().target().cost(), 0);
}

TEST_F(Daemon, ReportsTheReasonOfARefusal) {
  const auto error = Failure([&] { client.Upload("README.md"); });
  EXPECT_EQ(error.code(), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(error.reason(), "NOT_STEP");
  EXPECT_THROW(client.Upload("no such file"), std::ios_base::failure);
  EXPECT_THROW(client.Upload("examples"), std::ios_base::failure);
}

TEST_F(Daemon, SendsItsTokenAndProject) {
  options.project = "another";
  EXPECT_EQ(Failure([&] { Client(options).Upload(mount); }).code(), grpc::PERMISSION_DENIED);
  options.token = "wrong";
  EXPECT_EQ(Failure([&] { Client(options).Upload(mount); }).code(), grpc::UNAUTHENTICATED);
  options.token = "two\nlines";
  EXPECT_THROW(Client{options}, std::invalid_argument);
}

// Never answers.
class Silent : public v1::ModelService::Service {
 public:
  grpc::Status GetModel(grpc::ServerContext* context, const v1::GetModelRequest*, v1::GetModelResponse*) override {
    std::call_once(once, [&] { called.set_value(); });
    while (!context->IsCancelled()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return grpc::Status::CANCELLED;
  }

  std::once_flag once;
  std::promise<void> called;
};

TEST(Client, StopsWaitingWhenCancelledOrLateAndSaysHowToStartADaemon) {
  Silent service;
  int port = 0;
  auto server = grpc::ServerBuilder()
                    .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                    .RegisterService(&service)
                    .BuildAndStart();
  Options options;
  options.server = "127.0.0.1:" + std::to_string(port);
  const auto failure = [&](Cancel* cancel) {
    return Failure([&] { Client(options).Call(&v1::ModelService::Stub::GetModel, {}, cancel); });
  };

  Cancel cancel;
  auto waiting = std::async(std::launch::async, failure, &cancel);
  service.called.get_future().wait();
  cancel.Request();
  EXPECT_EQ(waiting.get().code(), grpc::CANCELLED);
  EXPECT_EQ(failure(&cancel).code(), grpc::CANCELLED);

  options.timeout = std::chrono::milliseconds(50);
  EXPECT_EQ(failure(nullptr).code(), grpc::DEADLINE_EXCEEDED);

  server.reset();
  options.timeout.reset();
  EXPECT_NE(std::string(failure(nullptr).what()).find("sidecad serve"), std::string::npos);
}

}  // namespace
}  // namespace sidecad

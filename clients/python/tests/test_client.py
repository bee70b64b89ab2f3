"""The installed wheel, against the daemon that .ci/checks/python.sh starts."""

import csv
import os
import pickle
import re
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import grpc
import pytest
import sidecad
from google.rpc import error_details_pb2, status_pb2
from sidecad import v1

ROOT = Path(__file__).parents[3]
MOUNT = ROOT / "examples/motor-mount.step"
SERVER = os.environ["SIDECAD_SERVER"]


@pytest.fixture
def client():
    with sidecad.Client() as client:
        yield client


def failure(call, *arguments, **fields):
    with pytest.raises(sidecad.Error) as caught:
        call(*arguments, **fields)
    return caught.value


def test_every_rpc_has_a_method_that_reaches_the_daemon():
    protos = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("proto/sidecad/v1/*.proto"))
    rpcs = re.findall(r"rpc \w+\((stream )?(\w+)Request\) returns \((stream )?", protos)
    assert len(rpcs) == len(re.findall(r"^ *rpc ", protos, re.MULTILINE)) > 40
    with sidecad.Client(token="wrong") as stranger:
        for sends, name, streams in rpcs:
            method = getattr(stranger, re.sub("(?<!^)(?=[A-Z])", "_", name).lower())
            error = failure(list, method()) if streams else failure(method, []) if sends else failure(method)
            assert (name, error.code) == (name, "UNAUTHENTICATED")


def test_a_request_is_its_fields_or_a_whole_message(client):
    model = client.upload(ROOT / "tests/fixtures/assembly.stpZ")
    assert model.name == "assembly.stpZ"
    assert client.get_model(model_id=model.id).model == model
    assert client.get_model(v1.GetModelRequest(model_id=model.id)).model == model
    # A zero is sent where it is not the same as nothing.
    steel = [v1.Annotation(material="C45")]
    client.set_annotations(model_id=model.id, annotations=steel)
    assert failure(client.set_annotations, model_id=model.id, annotations=steel, revision=0).reason == "CONFLICT"
    with pytest.raises(TypeError, match="either a whole InspectRequest or its fields"):
        client.inspect(model.id)
    with pytest.raises(TypeError, match=r"tags is a list: give \['demo'\]"):
        client.add_parts(model_id=model.id, tags="demo")


def test_a_file_may_be_larger_than_a_grpc_message(client):
    content = MOUNT.read_bytes() + b" " * (5 << 20)
    model = client.upload(content, name="Träger")
    assert (model.name, model.size_bytes) == ("Träger", len(content))


def test_a_large_reply_and_a_busy_daemons_delay_come_through():
    def busy(_, context):
        status = status_pb2.Status()
        status.details.add().Pack(error_details_pb2.RetryInfo(retry_delay=timedelta(seconds=1.5)))
        status.details.add().Pack(error_details_pb2.ErrorInfo(reason="BUSY"))
        context.set_trailing_metadata([("grpc-status-details-bin", status.SerializeToString())])
        context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, dict(context.invocation_metadata())["sidecad-priority"])

    calls = {"Inspect": lambda *_: v1.InspectResponse(schema="x" * (5 << 20)).SerializeToString(), "GetModel": busy}
    handlers = {name: grpc.unary_unary_rpc_method_handler(call) for name, call in calls.items()}
    service = grpc.method_handlers_generic_handler("sidecad.v1.ModelService", handlers)
    server = grpc.server(ThreadPoolExecutor(1), [service])
    with sidecad.Client(f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}", batch=True) as client:
        server.start()
        assert len(client.inspect().schema) == 5 << 20
        error = failure(client.get_model)
    server.stop(None)
    assert (error.reason, error.retry_after, error.message) == ("BUSY", 1.5, "batch")


def test_annotations_name_faces_by_points(client):
    model = client.upload(MOUNT)
    floor = v1.Annotation(faces=[v1.FaceRef(point=v1.Vector3(x=30, z=-10))], roughness=0.8)
    (asked,) = client.set_annotations(model_id=model.id, annotations=[floor], replace=True).set.requirements[0].faces
    (pocket,) = (feature for feature in client.recognise(model_id=model.id).features if feature.kind == "pocket")
    assert asked.roughness == 0.8
    assert pocket.roles[list(pocket.faces).index(asked.faces[0])] == v1.FACE_ROLE_FLOOR


def test_a_stream_is_an_iterator(client):
    mount, shaft = client.upload(MOUNT).id, client.upload(ROOT / "examples/drive-shaft.step").id
    replies = client.compare_many(reference_id=mount, target_ids=[mount, shaft])
    assert [reply.comparison.identical for reply in replies] == [True, False]
    assert failure(list, client.mesh(model_id="0" * 64)).reason == "NOT_FOUND"


def test_a_comparison_has_lines_material_and_the_change_in_routing(client):
    old, new = client.upload(MOUNT).id, client.upload(ROOT / "examples/motor-mount-b.step").id
    reply = client.compare(reference_id=old, target_id=new, routing=v1.RoutingOptions(quantity=25))
    (pocket,) = (line for line in reply.lines if "depth 10 → 12" in line.text)
    assert pocket.target.removed_faces
    assert pocket.reference.balloon.z == pytest.approx(-10)
    assert reply.material.regions[pocket.regions[0]].status == v1.STATUS_REMOVED
    assert reply.overall.target.volume < reply.overall.reference.volume
    assert reply.routing.quantity == 25
    assert reply.routing.target.cost > 0


def test_a_refusal_has_the_daemons_reason(client):
    error = pickle.loads(pickle.dumps(failure(client.upload, ROOT / "README.md")))
    assert (error.code, error.reason) == ("INVALID_ARGUMENT", "NOT_STEP")
    assert failure(client.upload, b"").reason == "EMPTY_FILE"
    with pytest.raises(FileNotFoundError):
        client.upload("no such file")


def test_a_long_refusal_keeps_its_reason(client):
    names = [f"operation number {place}" for place in range(1500)]
    way = [v1.RouteOption(machine="mill")]
    ring = [v1.RouteOperation(id=name, after=[names[place - 1]], options=way) for place, name in enumerate(names)]
    error = failure(client.solve_route, problem=v1.RouteProblem(operations=ring))
    assert error.reason and "operation number" in error.message


def test_a_file_that_fails_half_way_raises_its_own_error(client):
    def pieces():
        yield v1.UploadModelRequest(chunk=MOUNT.read_bytes()[:1000])
        raise OSError("the share went away")

    with pytest.raises(OSError, match="the share went away"):
        client.upload_model(pieces())


def test_a_private_authority_comes_from_the_environment(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    server = grpc.server(ThreadPoolExecutor(1))
    identity = grpc.ssl_server_credentials([(key.read_bytes(), certificate.read_bytes())])
    address = f"https://127.0.0.1:{server.add_secure_port('127.0.0.1:0', identity)}"
    server.start()
    untrusted = failure(sidecad.Client(address).list_models)
    monkeypatch.setenv("SIDECAD_CA_CERT", str(certificate))
    trusted = failure(sidecad.Client(address).list_models)
    server.stop(None)
    assert (untrusted.code, trusted.code) == ("UNAVAILABLE", "UNIMPLEMENTED")


def test_the_token_and_the_project_are_sent():
    pasted = f" {os.environ['SIDECAD_TOKEN']}\n"
    assert sidecad.Client(SERVER.removeprefix("http://"), token=pasted).get_caller().name == "token:shop/tests"
    assert failure(sidecad.Client(token="").list_models).code == "UNAUTHENTICATED"
    assert failure(sidecad.Client(project="another").list_models).code == "PERMISSION_DENIED"


def test_a_silent_or_missing_daemon_is_reported():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        server = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert failure(sidecad.Client(server, timeout=0.1).list_models).code == "DEADLINE_EXCEEDED"
    error = failure(sidecad.Client(server).list_models)
    assert (error.code, error.reason) == ("UNAVAILABLE", "")
    assert "sidecad serve" in str(error)
    with pytest.raises(ValueError, match="not an address"):
        sidecad.Client(server.replace("http", "ftp"))


def test_the_mes_example_collects_a_folders_routings(tmp_path):
    (tmp_path / "turned").mkdir()
    shutil.copy(MOUNT, tmp_path / "=mount.STEP")
    shutil.copy(ROOT / "examples/drive-shaft.step", tmp_path / "turned/shaft.stp")
    (tmp_path / "broken.step").write_text("not a part")
    (tmp_path / "notes.txt").write_text("not a part either")
    command = [sys.executable, ROOT / "clients/python/examples/routings.py", tmp_path, "--quantity", "20"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert {row["file"] for row in rows} == {"'=mount.STEP", "turned/shaft.stp"}
    assert any("drill" in row["tool"] and "4.5" in row["tool"] for row in rows if row["file"] == "'=mount.STEP")
    assert all(row["work_centre"] for row in rows)
    assert done.returncode == 1
    assert re.search(r"^broken\.step: .*NOT_STEP", done.stderr, re.MULTILINE)
    assert "notes.txt" not in done.stderr


def test_the_mes_example_releases_approved_routings_and_takes_stale_ones_back(tmp_path):
    def released():
        command = [sys.executable, ROOT / "clients/python/examples/release.py", tmp_path, "--once"]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return said, [path.read_text(encoding="utf-8") for path in tmp_path.glob("MM-140@A.*.csv")]

    with sidecad.Client() as client:
        drawing = (ROOT / "examples/drawings/MM-140-A.pdf").read_bytes()
        # A file of its own, since other tests annotate the mount.
        model = client.upload(MOUNT.read_bytes() + b"\n")
        added = client.add_revision(model_id=model.id, drawing=drawing)
        request = sidecad.v1.PlanRequest(model_id=added.revision.name)
        client.approve_plan(plan=client.plan(request), request=request)
        said, (routing,) = released()
        assert said == "MM-140 A: released\n"
        assert "tap M6" in routing
        assert "CHECK: the drawing's `" in routing
        assert released() == ("", [routing])
        (tmp_path / "cursor").write_text("9000-abcdef")
        (tmp_path / "MM-140@A.withdrawn.0.csv").write_text("from before a restore")
        assert released() == (said, [routing])
        client.set_annotations(model_id="MM-140@A", annotations=[sidecad.v1.Annotation(material="C45")])
        assert released() == ("", [])

using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Sidecad.Sample;
using Sidecad.V1;

namespace Sidecad.Tests;

/// <summary>Run from the repository's root, against the daemon that .ci/checks/dotnet.sh starts.</summary>
internal static class ClientTests
{
    private const string Mount = "examples/motor-mount.step";
    private static readonly string Server = Environment.GetEnvironmentVariable("SIDECAD_SERVER")
        ?? throw new InvalidOperationException("SIDECAD_SERVER names no daemon to test against");
    private static readonly Client Client = new(new() { Server = Server });

    public static async Task EveryRpcHasAMethodThatReachesTheDaemon()
    {
        var protos = string.Concat(Directory.GetFiles("proto/sidecad/v1").Select(File.ReadAllText));
        var names = Regex.Matches(protos, @"rpc \w+\((\w+)Request\)").Select(match => match.Groups[1].Value).ToList();
        Equal(true, names.Count > 40);
        using var stranger = new Client(new() { Server = Server, Token = "wrong" });
        foreach (var name in names)
        {
            var method = typeof(Client).GetMethod(name + "Async")!;
            var arguments = method.GetParameters().Select(parameter =>
                parameter.Name == "each" ? null : Activator.CreateInstance(parameter.ParameterType));
            var error = await Fails<SidecadException>(() => (Task)method.Invoke(stranger, [.. arguments])!);
            Equal((name, "UNAUTHENTICATED"), (name, error.Code));
        }
    }

    public static Task AnOldHostOnFrameworkIsMadeToOfferTls12()
    {
#pragma warning disable CA5364 // The old protocol is the host's, and no connection is made with it.
        const SecurityProtocolType old = SecurityProtocolType.Tls, system = SecurityProtocolType.SystemDefault;
#pragma warning restore CA5364
        foreach (var (runtime, before, after) in new[]
        {
            (".NET Framework 4.8.9290.0", old, old | SecurityProtocolType.Tls12),
            (".NET 8.0.11", old, old),
            (".NET Framework 4.8.9290.0", system, system),
        })
        {
            ServicePointManager.SecurityProtocol = before;
            Tls.Offer(runtime);
            Equal((runtime, after), (runtime, ServicePointManager.SecurityProtocol));
        }
        return Task.CompletedTask;
    }

    public static async Task RepliesKeepTheirValues()
    {
        var model = (await Client.UploadModelAsync(Mount)).Model!;
        Equal((ulong)new FileInfo(Mount).Length, model.SizeBytes);
        Equal(true, (DateTimeOffset.Now - model.CreateTime!.Value).Duration() < TimeSpan.FromMinutes(30));
        var reply = await Client.RecogniseAsync(new() { ModelId = model.Id, Process = Process.Machined });
        Equal(4, reply.Features.Count(feature => feature.Kind == "through_hole" && feature.Parameters["diameter"] == 4.5));
        Equal(PartClass.Prismatic, reply.Bodies[0].PartClass);
        Equal((140, null), (reply.Bodies[0].Block!.Size!.X, reply.Bodies[0].Bar));
        var picture = await Client.DrawFeaturesAsync(new() { Recognise = new() { ModelId = model.Id }, Width = 64 });
        Equal("PNG", System.Text.Encoding.ASCII.GetString(picture.Png, 1, 3));
    }

    public static async Task TextAndMapsSurviveTheRoundTrip()
    {
        const string name = "Wälzlager \"A\" \\ 轴 & 100% #1+2 🔩";
        var model = (await Client.UploadModelAsync(File.OpenRead("examples/bearing-flange.step"), name)).Model!;
        Equal(name, model.Name);
        var metadata = new Dictionary<string, string> { ["__type"] = "a", ["cost centre <1>"] = name, ["item"] = "b" };
        var added = await Client.AddPartsAsync(new() { ModelId = model.Id, Metadata = metadata });
        Equal(string.Join('|', metadata.OrderBy(pair => pair.Key)), string.Join('|', added.Added[0].Metadata.OrderBy(pair => pair.Key)));
    }

    public static async Task AZeroIsSentWhereItIsNotTheSameAsNothing()
    {
        var id = await Upload(Mount);
        var request = new RegisterRequest { ReferenceId = id, TargetId = id, Options = new() };
        Equal(true, (await Client.RegisterAsync(request)).Registration!.Comparable);
        request.Options.LengthTolerance = 0;
        Equal("BAD_REQUEST", (await Fails<SidecadException>(() => Client.RegisterAsync(request))).Reason);
    }

    public static async Task TheHostsAnnotationsLandOnItsFaces()
    {
        var id = await Upload(Mount);
        var faces = new FaceMap<string>(await Client.InspectAsync(new() { ModelId = id }), Host.FaceAt, Host.MillimetresPerUnit);
        var features = (await Client.RecogniseAsync(new() { ModelId = id })).Features;
        var bore = features.Single(feature => feature.Parameters.GetValueOrDefault("diameter") == 24);
        Equal("motor bore, motor seat", string.Join(", ", faces.Find(bore.Faces).Order()));
        Equal(46, faces.Unmatched.Count);
        await Fails<ArgumentException>(() => Task.FromResult(faces.Refs(["no such face"])));

        Annotation[] annotations =
        [
            new() { Faces = faces.Refs(["motor seat"]), SizeTolerance = "H7" },
            new() { Faces = [new() { Point = new() { X = 30.5, Y = 0.25, Z = -10 } }], Roughness = 1.6 },
        ];
        var reply = await Client.SetAnnotationsAsync(new() { ModelId = id, Annotations = [.. annotations], Replace = true });
        var asked = reply.Set!.Requirements[0].Faces;
        Equal("motor seat", faces.Find(asked.Single(face => face.Grade == 7).Faces).Single());
        Equal("pocket floor", faces.Find(asked.Single(face => face.Roughness == 1.6).Faces).Single());
    }

    public static async Task FacesAreFoundInEveryInstance()
    {
        var id = await Upload("tests/fixtures/assembly.stpZ");
        var model = await Client.InspectAsync(new() { ModelId = id });
        var faces = new FaceMap<FacePoint>(model, point => point);
        var part = model.Parts.First(part => part.Instances.Count > 1);
        var places = faces.Find([model.Faces.First(face => face.Body == part.Bodies[0]).Id]);
        Equal(part.Instances.Count, places.Select(place => (place.Position.X, place.Position.Y, place.Position.Z)).Distinct().Count());
        var under = places.Select(place => new Vector3
        {
            X = place.Position.X - 0.01 * place.Normal.X,
            Y = place.Position.Y - 0.01 * place.Normal.Y,
            Z = place.Position.Z - 0.01 * place.Normal.Z,
        });
        Equal(false, (await Client.ProbeAsync(new() { ModelId = id, Points = [.. under] })).Inside.Contains(false));
    }

    public static async Task AStreamGivesEachReplyAndCanBeCancelled()
    {
        var (mount, shaft) = (await Upload(Mount), await Upload("examples/drive-shaft.step"));
        var request = new CompareManyRequest { ReferenceId = mount, TargetIds = [mount, shaft] };
        var identical = new List<bool>();
        await Client.CompareManyAsync(request, reply => identical.Add(reply.Comparison!.Identical));
        Equal("True False", string.Join(' ', identical));

        using var cancel = new CancellationTokenSource();
        await Fails<OperationCanceledException>(() => Client.CompareManyAsync(request, _ => cancel.Cancel(), cancel.Token));
        Equal("NOT_FOUND", (await Fails<SidecadException>(() => Client.MeshAsync(new() { ModelId = new('0', 64) }, _ => { }))).Reason);
    }

    public static async Task AComparisonHasLinesMaterialAndTheChangeInRouting()
    {
        var (old, revised) = (await Upload(Mount), await Upload("examples/motor-mount-b.step"));
        var reply = await Client.CompareAsync(new() { ReferenceId = old, TargetId = revised, Routing = new() { Quantity = 25 } });
        var pocket = reply.Lines.Single(line => line.Text.Contains("depth 10 → 12", StringComparison.Ordinal));
        Equal(true, pocket.Target!.RemovedFaces.Count > 0);
        Equal(-10, Math.Round(pocket.Reference!.Balloon!.Z));
        Equal(Status.Removed, reply.Material!.Regions[(int)pocket.Regions[0]].Status);
        Equal(true, reply.Overall!.Target!.Volume < reply.Overall.Reference!.Volume);
        Equal(25u, reply.Routing!.Quantity);
        Equal(true, reply.Routing.Target!.Cost > 0);
    }

    public static async Task ARefusalHasTheDaemonsReason()
    {
        var error = await Fails<SidecadException>(() => Client.UploadModelAsync("README.md"));
        Equal(("INVALID_ARGUMENT", "NOT_STEP"), (error.Code, error.Reason));
        using var neighbour = new Client(new() { Server = Server, Project = "another" });
        error = await Fails<SidecadException>(() => neighbour.UploadModelAsync(new MemoryStream(new byte[32 << 20]), "large"));
        Equal("PERMISSION_DENIED", error.Code);
    }

    public static async Task ASilentOrMissingDaemonIsReported()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var client = new Client(new() { Server = $"{listener.LocalEndpoint}", Timeout = TimeSpan.FromMilliseconds(1) });
        Equal("DEADLINE_EXCEEDED", (await Fails<SidecadException>(() => client.ListModelsAsync(new()))).Code);
        using var cancel = new CancellationTokenSource(50);
        await Fails<OperationCanceledException>(() => client.ListModelsAsync(new(), cancel.Token));
        listener.Stop();
        var error = await Fails<SidecadException>(() => client.ListModelsAsync(new()));
        Equal(("UNAVAILABLE", true), (error.Code, error.Message.Contains("sidecad serve")));
    }

    public static async Task AnInfiniteTimeoutIsNone()
    {
        foreach (var (limit, header) in new[] { (Timeout.InfiniteTimeSpan, ""), (TimeSpan.MaxValue, ""), (TimeSpan.FromSeconds(3), "3000m") })
        {
            var daemon = new Canned("{}");
            using var client = new Client(new() { Server = Server, Timeout = limit, Handler = daemon });
            await client.ListModelsAsync(new());
            Equal(header, daemon.Deadline);
        }
    }

    public static async Task WhatANewerDaemonAddsIsSkipped()
    {
        const string reply = """
            {"new": [{"a": [null, {}]}], "modelId": "m", "features": [], "unexplainedFaces": ["18446744073709551615"],
             "bodies": [{"partClass": "PART_CLASS_PRINTED", "block": {}, "bar": {"length": "Infinity"}, "faceCount": 7}]}
            """;
        using var client = new Client(new() { Server = Server, Handler = new Canned(reply) });
        var read = await client.RecogniseAsync(new());
        Equal(("m", ulong.MaxValue), (read.ModelId, read.UnexplainedFaces[0]));
        Equal((PartClass.Unspecified, double.PositiveInfinity, 7u), (read.Bodies[0].PartClass, read.Bodies[0].Bar!.Length, read.Bodies[0].FaceCount));
        using var lost = new Client(new() { Server = Server, Handler = new Canned("<html>Sign in</html>") });
        Equal("UNAVAILABLE", (await Fails<SidecadException>(() => lost.RecogniseAsync(new()))).Code);
    }

    private static async Task<string> Upload(string path) => (await Client.UploadModelAsync(path)).Model!.Id;

    private static void Equal<T>(T expected, T actual)
    {
        if (!EqualityComparer<T>.Default.Equals(expected, actual))
        {
            throw new InvalidOperationException($"expected {expected}, not {actual}");
        }
    }

    private static async Task<T> Fails<T>(Func<Task> call) where T : Exception
    {
        try
        {
            await call();
        }
        catch (T error)
        {
            return error;
        }
        throw new InvalidOperationException($"expected a {typeof(T).Name}");
    }

    private sealed class Canned(string reply) : HttpMessageHandler
    {
        public string Deadline { get; private set; } = "";

        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            Deadline = request.Headers.TryGetValues("grpc-timeout", out var values) ? values.Single() : "";
            return Task.FromResult(new HttpResponseMessage { Content = new StringContent(reply) });
        }
    }
}

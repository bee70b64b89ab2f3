// What an add-in's buttons do: send the part and its annotations, find the features' faces, and show the plan.
using Sidecad;
using Sidecad.Sample;
using Sidecad.V1;

if (args is not [var path])
{
    Console.Error.WriteLine("usage: Sample examples/motor-mount.step");
    return 2;
}
try
{
    using var client = new Client();
    var id = (await client.UploadModelAsync(path)).Model!.Id;
    var model = await client.InspectAsync(new() { ModelId = id });
    var faces = new FaceMap<string>(model, Host.FaceAt, Host.MillimetresPerUnit);

    foreach (var feature in (await client.RecogniseAsync(new() { ModelId = id })).Features)
    {
        if (faces.Find(feature.Faces) is [_, ..] known)
        {
            Console.WriteLine($"{feature.Kind}: {string.Join(", ", known.Order())}");
        }
    }

    var annotations = Host.Callouts.Select(note => new Annotation { Faces = faces.Refs([note.Face]), Callouts = [note.Callout] });
    await client.SetAnnotationsAsync(new() { ModelId = id, Annotations = [.. annotations], Replace = true });

    foreach (var setup in (await client.PlanAsync(new() { ModelId = id, Quantity = 10 })).Setups)
    {
        Console.WriteLine($"Set-up {setup.Number}: {setup.Machine} {setup.Side}");
        foreach (var operation in setup.Operations)
        {
            Console.WriteLine($"  {operation.Number} {operation.Description} [{string.Join(", ", faces.Find(operation.Faces))}]");
        }
    }
    return 0;
}
catch (SidecadException error)
{
    Console.Error.WriteLine($"{error.Message} ({error.Code} {error.Reason})");
    return 1;
}

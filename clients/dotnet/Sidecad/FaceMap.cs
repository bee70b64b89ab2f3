using System;
using System.Collections.Generic;
using System.Linq;
using Sidecad.V1;

namespace Sidecad;

/// <summary>A point inside a face, in the host's length unit, and the direction into the air there.</summary>
public sealed class FacePoint
{
    internal FacePoint(Vector3 position, Vector3 normal) => (Position, Normal) = (position, normal);

    /// <summary>In the coordinates of the exported file.</summary>
    public Vector3 Position { get; }

    /// <summary>Of length one. It tells apart two faces that touch.</summary>
    public Vector3 Normal { get; }
}

/// <summary>
/// Ties the faces of an exported model to the host's own, by a point inside each. An exporter may split a face, so
/// one of the host's can be several of the file's; and one of the file's is the host's in every instance of its part.
/// </summary>
/// <typeparam name="TFace">The host's face, or an id of it.</typeparam>
public sealed class FaceMap<TFace> where TFace : class
{
    private readonly ILookup<ulong, TFace> hostFaces;
    private readonly ILookup<TFace, Face> fileFaces;

    /// <summary>Asks the host for every face, on the caller's thread.</summary>
    /// <param name="model">The reply of <see cref="Client.InspectAsync"/>.</param>
    /// <param name="faceAt">The host's face at a point, or null.</param>
    /// <param name="millimetresPerUnit">The unit of the host's API: 1000 for SolidWorks, 10 for Inventor.</param>
    /// <param name="comparer">For hosts that wrap one face in a new object each time.</param>
    public FaceMap(
        InspectResponse model,
        Func<FacePoint, TFace?> faceAt,
        double millimetresPerUnit = 1,
        IEqualityComparer<TFace>? comparer = null)
    {
        var places = model.Parts
            .SelectMany(part => part.Bodies.SelectMany(body => part.Instances.Select(place => (body, place.Transform))))
            .ToLookup(pair => pair.body, pair => pair.Transform);
        var pairs = (
            from face in model.Faces
            where face.Point is not null && face.Normal is not null
            from place in places[face.Body]
            let position = Apply(place, face.Point!, 1, millimetresPerUnit)
            let host = faceAt(new FacePoint(position, Apply(place, face.Normal!, 0, 1)))
            where host is not null
            select (face, host)).ToList();
        Comparer = comparer ?? EqualityComparer<TFace>.Default;
        hostFaces = pairs.ToLookup(pair => pair.face.Id, pair => pair.host);
        fileFaces = pairs.ToLookup(pair => pair.host, pair => pair.face, Comparer);
        Unmatched = model.Faces.Select(face => face.Id).Where(id => !hostFaces.Contains(id)).ToList();
    }

    /// <summary>The ids of the file's faces for which the host had none.</summary>
    public IReadOnlyList<ulong> Unmatched { get; }

    private IEqualityComparer<TFace> Comparer { get; }

    /// <summary>The host's faces for the ids in a reply, each once.</summary>
    public List<TFace> Find(IEnumerable<ulong> ids) => ids.SelectMany(id => hostFaces[id]).Distinct(Comparer).ToList();

    /// <summary>Names the host's faces for a request.</summary>
    /// <exception cref="ArgumentException">One of them is not in the file.</exception>
    public List<FaceRef> Refs(IEnumerable<TFace> faces) => faces
        .SelectMany(face => fileFaces.Contains(face)
            ? fileFaces[face]
            : throw new ArgumentException($"the face {face} is not in the exported file"))
        .Distinct()
        .Select(face => new FaceRef { Id = face.Id, Body = face.Body })
        .ToList();

    /// <summary>A row-major 4 × 4 matrix times a point (w = 1) or a direction (w = 0).</summary>
    private static Vector3 Apply(List<double> m, Vector3 v, double w, double unit)
    {
        double Row(int at) => (m[at] * v.X + m[at + 1] * v.Y + m[at + 2] * v.Z + m[at + 3] * w) / unit;
        return new Vector3 { X = Row(0), Y = Row(4), Z = Row(8) };
    }
}

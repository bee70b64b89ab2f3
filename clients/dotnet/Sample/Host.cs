namespace Sidecad.Sample;

/// <summary>
/// Stands in for a CAD program that has examples/motor-mount.step open. It works in metres, as SolidWorks does, and
/// knows four of its faces. An add-in asks its own program instead: docs/clients.md names the calls.
/// </summary>
public static class Host
{
    public const double MillimetresPerUnit = 1000;

    /// <summary>What the designer asked of some faces, as the drawing has it.</summary>
    public static IReadOnlyList<(string Face, string Callout)> Callouts { get; } =
        [("motor seat", "H7"), ("pocket floor", "Ra 1.6")];

    public static string? FaceAt(FacePoint point)
    {
        var (at, up) = (point.Position, point.Normal.Z > 0.99);
        var fromMotor = double.Hypot(at.X + 0.030, at.Y);
        return true switch
        {
            _ when up && Near(at.Z, 0) => "top",
            _ when up && Near(at.Z, -0.010) => "pocket floor",
            _ when Near(fromMotor, 0.012) => "motor bore",
            _ when Near(fromMotor, 0.01905) => "motor seat",
            _ => null,
        };
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) < 1e-6;
}

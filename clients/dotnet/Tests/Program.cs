// Runs each method of ClientTests. A test framework would be the only package that the client needs.
using System.Globalization;
using System.Reflection;
using Sidecad.Tests;

// A host runs in its user's culture, where 1.5 may be written 1,5.
var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
(culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NumberGroupSeparator) = (",", ".");
CultureInfo.DefaultThreadCurrentCulture = culture;

var (passed, failed) = (0, 0);
foreach (var test in typeof(ClientTests).GetMethods(BindingFlags.Public | BindingFlags.Static))
{
    try
    {
        await (Task)test.Invoke(null, null)!;
        passed++;
    }
    catch (Exception error)
    {
        Console.WriteLine($"FAILED {test.Name}: {error}");
        failed++;
    }
}
Console.WriteLine($"dotnet: {passed} passed, {failed} failed");
return failed > 0 || passed == 0 ? 1 : 0;

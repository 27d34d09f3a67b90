using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Sperl.Tests;

/// <summary>Compiles C# as a new console project would.</summary>
internal static class Snippet
{
    /// <summary>The tests that run programs share the console, so they run one at a time.</summary>
    public const string ConsoleCollection = "Console";

    private const string Usings =
        "global using System; global using System.Collections.Generic; global using "
        + "System.IO; global using System.Linq; global using System.Threading;";

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static CSharpCompilation Compile(string name, IEnumerable<SyntaxTree> trees, string without) =>
        CSharpCompilation.Create(
            name,
            trees.Append(CSharpSyntaxTree.ParseText(Usings)),
            References.Where(reference => !Path.GetFileName(reference.Display)!.StartsWith(without, StringComparison.Ordinal)),
            new(
                OutputKind.ConsoleApplication,
                nullableContextOptions: NullableContextOptions.Enable,
                optimizationLevel: OptimizationLevel.Release
            )
        );

    /// <summary>Runs a whole program, which must compile without warnings, and returns what it prints.</summary>
    public static string Run(string code)
    {
        using var image = new MemoryStream();
        var result = Compile("Example", [CSharpSyntaxTree.ParseText(code)], without: "Sperl.Tests").Emit(image);
        result
            .Diagnostics.Where(problem => problem.Severity >= DiagnosticSeverity.Warning && problem.Id != "CS1701")
            .Should()
            .BeEmpty();

        var console = Console.Out;
        var printed = new StringWriter();
        Console.SetOut(printed);
        try
        {
            System.Globalization.CultureInfo.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
            Assembly.Load(image.ToArray()).EntryPoint!.Invoke(null, [Array.Empty<string>()]);
        }
        finally
        {
            Console.SetOut(console);
        }
        return printed.ToString().ReplaceLineEndings("\n");
    }
}

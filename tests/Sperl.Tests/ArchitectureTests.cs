using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Sperl.Tests;

public sealed class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Internal",
        "Common",
        "Numerics",
        "Models",
        "Criteria",
        "Approximation",
        "Policies",
        "Simulation",
        "Solving",
        "Estimation",
        "Learning",
    ];

    [Fact]
    [Trait("Category", "Slow")]
    public void Each_layer_of_the_library_uses_only_those_below_it()
    {
        string root = Repository.PathOf("src/Sperl");
        int LayerOf(SyntaxTree tree) =>
            Array.IndexOf(
                Layers,
                Path.GetRelativePath(root, tree.FilePath).Split(Path.DirectorySeparatorChar).First(folder => folder != "..")
            );
        var trees = new[] { root, Repository.PathOf("src/Internal") }
            .SelectMany(folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories))
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path))
            .ToList();
        var library = Snippet.Compile("Layers", trees, without: "Sperl");

        var homes = trees
            .SelectMany(tree => tree.GetRoot().DescendantNodes())
            .Select(node => (node as BaseTypeDeclarationSyntax)?.Identifier ?? (node as DelegateDeclarationSyntax)?.Identifier)
            .OfType<SyntaxToken>()
            .ToLookup(name => name.Text, name => LayerOf(name.SyntaxTree!));

        // Binding every name takes half a minute. Those of a higher layer's types suffice, with one other to show that it works.
        bool IsSuspect(string name, int layer) => name == nameof(Lottery) || homes[name].Any(home => home > layer);
        var uses = (
            from tree in trees
            let model = library.GetSemanticModel(tree)
            let layer = LayerOf(tree)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            where IsSuspect(name.Identifier.Text, layer)
            let type = model.GetSymbolInfo(name).Symbol as INamedTypeSymbol
            where type?.Locations[0].SourceTree is not null
            select (File: Path.GetFileName(tree.FilePath), type.Name, Rise: LayerOf(type.Locations[0].SourceTree!) - layer)
        ).ToList();

        trees.Select(LayerOf).Should().NotContain(-1);
        uses.Should().Contain(use => use.Rise < 0);
        uses.Where(use => use.Rise > 0).Select(use => $"{use.File} uses {use.Name}").Distinct().Should().BeEmpty();
    }

    [Fact]
    public void The_libraries_never_touch_the_console_and_open_their_insides_only_to_the_tests()
    {
        foreach (var library in new[] { typeof(Criterion).Assembly, typeof(Portfolio.Market).Assembly })
        {
            library
                .GetReferencedAssemblies()
                .Select(reference => reference.Name)
                .Should()
                .NotContain(["System.Console", "Sperl.Cli"]);
            library
                .GetCustomAttributes(inherit: false)
                .OfType<System.Runtime.CompilerServices.InternalsVisibleToAttribute>()
                .Select(friend => friend.AssemblyName)
                .Should()
                .Equal("Sperl.Tests");
        }
    }
}

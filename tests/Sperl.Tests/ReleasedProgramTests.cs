namespace Sperl.Tests;

/// <summary>
/// A program that was written against a release keeps compiling, and prints what it printed there. Each release adds a program
/// to the folder Releases, and the earlier ones are never edited.
/// </summary>
[Collection(Snippet.ConsoleCollection)]
public sealed class ReleasedProgramTests
{
    [Theory]
    [InlineData("format-1")]
    [InlineData("format-2")]
    [Trait("Category", "Slow")]
    public void A_program_written_against_a_release_prints_what_it_printed_there(string release)
    {
        string path = Repository.PathOf($"tests/Sperl.Tests/Releases/{release}");

        string printed = Snippet.Run(File.ReadAllText($"{path}.cs"));

        printed.Should().Be(File.ReadAllText($"{path}.txt").ReplaceLineEndings("\n"));
    }
}

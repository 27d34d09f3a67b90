using System.Text.RegularExpressions;

namespace Sperl.Tests;

/// <summary>Keeps the README and docs/ true: their programs, their commands and their links.</summary>
[Collection(Snippet.ConsoleCollection)]
public sealed partial class ManualTests : Sandbox
{
    public static TheoryData<string> Pages =>
        [
            "README.md",
            "CONTRIBUTING.md",
            .. Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}"),
        ];

    [Theory]
    [MemberData(nameof(Pages))]
    [Trait("Category", "Slow")]
    public void Every_program_prints_what_the_page_shows_and_every_command_and_link_works(string page)
    {
        string path = Repository.PathOf(page);
        string text = File.ReadAllText(path);

        foreach (var (code, output) in ProgramsOf(text))
            Snippet.Run(code).Should().Be(output);
        foreach (Match command in Commands().Matches(text))
        {
            var run = Run([.. command.Groups["arguments"].Value.Split(' ').Select(Locate)]);
            run.Status.Should()
                .Be(command.Value.Contains("status 2", StringComparison.Ordinal) ? 2 : 0, $"{command} gave {run.Error}");
            if (command.Groups["file"].Success)
                Write(command.Groups["file"].Value, run.Output);
        }
        Links()
            .Matches(text)
            .Select(link => Path.Combine(Path.GetDirectoryName(path)!, link.Groups[1].Value))
            .Where(target => !Path.Exists(target))
            .Should()
            .BeEmpty();
    }

    [Fact]
    public void The_readme_gives_the_install_steps_that_are_tried_and_links_every_page()
    {
        string readme = File.ReadAllText(Repository.PathOf("README.md"));
        string steps = File.ReadAllText(Repository.PathOf("docs/package.md")).Split("```")[1];

        readme.Should().Contain(steps).And.ContainAll(Pages.Cast<object[]>().Skip(1).Select(page => $"({page[0]})"));
    }

    /// <summary>A block that does not begin with a using directive goes on from the one before, as in the tutorial.</summary>
    private static List<(string Code, string Output)> ProgramsOf(string text)
    {
        List<(string Code, string Output)> programs = [];
        foreach (Match block in Programs().Matches(text))
        {
            var (code, output) = (block.Groups["code"].Value, block.Groups["output"].Value);
            if (code.StartsWith("using ", StringComparison.Ordinal))
                programs.Add((code, output));
            else
                programs[^1] = (programs[^1].Code + code, programs[^1].Output + output);
        }
        return programs;
    }

    [GeneratedRegex(@"```csharp\n(?<code>.*?)```\n(\n```text\n(?<output>.*?)```)?", RegexOptions.Singleline)]
    private static partial Regex Programs();

    [GeneratedRegex(@"^sperl (?<arguments>[^#>\n]*[^#>\s])( > (?<file>\S+))?( +#.*)?$", RegexOptions.Multiline)]
    private static partial Regex Commands();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)")]
    private static partial Regex Links();

    private string Locate(string argument) =>
        argument.StartsWith("samples/", StringComparison.Ordinal) ? Repository.PathOf(argument)
        : argument == "results" || argument.EndsWith(".json", StringComparison.Ordinal) ? PathOf(argument)
        : argument;
}

using System.Text.RegularExpressions;
using Sperl.Cli;

namespace Sperl.Tests;

/// <summary>Flags that have no effect, and the flags that messages name.</summary>
public sealed partial class FlagUseTests : Sandbox
{
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("--seeds 3 solve MODEL", "--seeds has no effect on solve")]
    [InlineData("--actor-critic compare MODEL", "--actor-critic has no effect on compare")]
    [InlineData("--seed 3 solve MODEL", "--seed has no effect on solve")]
    [InlineData("--iterations 3 learn MODEL --episodes 9", "--iterations has no effect on learn")]
    [InlineData("solve MODEL --sheet Moves", "--sheet has no effect")]
    [InlineData("solve MODEL --decimal comma", "--decimal has no effect")]
    [InlineData("portfolio --method exact --iterations 9", "--iterations has no effect")]
    [InlineData("portfolio --method exact --prices PRICES --sheet Prices", "--sheet has no effect")]
    [InlineData("portfolio --method exact --prices PRICES --date-order dmy", "--date-order has no effect")]
    [InlineData("portfolio --method exact --prices PRICES --shrinkage 0.5", "--shrinkage has no effect")]
    [InlineData("learn MODEL --log LOG --seed 3", "--seed has no effect")]
    [InlineData("learn MODEL --log LOG --sheet Log", "--sheet has no effect")]
    public void A_flag_without_effect_gives_one_warning_and_the_command_still_runs(string line, string warning)
    {
        var run = RunLine(line);

        run.Status.Should().Be(0, run.Error);
        run.Error.Split('\n').Where(text => text.Contains("no effect")).Should().ContainSingle().Which.Should().Contain(warning);
    }

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("--json solve MODEL --threads 1 --summary --agent naive")]
    [InlineData("--seed 3 learn MODEL --episodes 9")]
    [InlineData("--iterations 9 portfolio --seed 2 --long-only")]
    [InlineData("learn MODEL --log LOG --decimal comma")]
    public void A_flag_that_has_an_effect_gives_no_such_warning(string line)
    {
        var run = RunLine(line);

        run.Status.Should().Be(0, run.Error);
        run.Error.Should().NotContain("no effect");
    }

    [Fact]
    public void The_library_names_no_flag_and_each_option_that_it_names_becomes_a_flag_of_the_console()
    {
        string source = string.Concat(
            Directory.GetFiles(Repository.PathOf("src/Sperl.Files"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText)
        );
        var known = FlagInText()
            .Matches(Run("portfolio", "--help").Output + Run("solve", "--help").Output)
            .Select(match => match.Value);

        FlagInText().Matches(source).Select(match => match.Value).Should().BeEmpty();
        var named = FlagInText().Matches(FlagWording.Translate(source)).Select(match => match.Value).Distinct();
        named.Should().Contain(["--assets", "--decimal"]);
        named.Except(known).Should().BeEmpty();
    }

    [GeneratedRegex("(?<=[ \"'(>])--[a-z]{2}[a-z-]*")]
    private static partial Regex FlagInText();

    private Printed RunLine(string line)
    {
        var files = new Dictionary<string, string>
        {
            ["MODEL"] = Write(
                "m.json",
                """
                {"horizon": 1, "start": "a", "criterion": {"type": "exponential", "delta": 1},
                 "transitions": [{"state": "a", "action": "go", "next": "a"}]}
                """
            ),
            ["PRICES"] = Write("p.csv", "Date,A\n2024-01-02,100\n2024-01-03,110\n2024-01-04,99\n"),
            ["LOG"] = Write("log.csv", "episode,time,state,action,reward,next\n1,0,a,go,0,a\n"),
        };
        return Run([.. line.Split(' ').Select(word => files.GetValueOrDefault(word, word))]);
    }
}

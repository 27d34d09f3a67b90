using CsCheck;
using Sperl.Files;

namespace Sperl.Tests;

public sealed class LogFileTests : Sandbox
{
    private const string Header = "episode,time,state,action,reward,next|";

    private const string Outline = """
        {"horizon": 3, "criterion": {"type": "exponential", "delta": 1}, "absorbing": ["done"], "terminal": {"done": 4, "home": -1}}
        """;

    [Fact]
    public void A_log_file_counts_its_episodes_and_decisions()
    {
        string path = Write(
            "log.csv",
            "episode,time,state,action,reward,next\n1,0,home,stay,1,home\n1,1,home,go,2,done\n2,0,home,go,2,done\n"
        );

        LogFile.Read(path, ModelFile.Read(Write("m.json", Outline))).ToString().Should().Be("2 episodes of 3 decisions");
    }

    [Fact]
    public void A_logs_rows_in_any_order_and_spelling_give_the_same_episodes()
    {
        string[][] rows =
        [
            ["2", "0", "home", "stay", "1", "home"],
            ["2", "1", "home", "go", "2.5", "done"],
            ["9", "1", "home", "stay", "0", "café"],
            ["10", "1", "café", "stay", "-3", "home"],
            ["10", "2", "home", "stay", "0", "home"],
        ];
        Property.ForAll(
            Gen.Select(Spelling.Any, Gen.Int),
            sample =>
            {
                var (spelling, seed) = sample;
                string[][] shuffled = [.. rows];
                new Random(seed).Shuffle(shuffled);
                Write(
                    "log.csv",
                    spelling.Table(["episode", "time", "state", "action", "reward", "next"], shuffled),
                    spelling.Text
                );

                var episodes = LogFile.Read(PathOf("log.csv"), ModelFile.Read(Write("m.json", Outline))).Episodes;

                episodes
                    .Select(episode => (episode.Steps[0].Time, episode.FinalState, episode.TotalReward, episode.IsTruncated))
                    .Should()
                    .Equal((0, "done", 7.5, false), (1, "café", 0, true), (1, "home", -4, false));
            },
            count: 60
        );
    }

    [Theory]
    [InlineData("1,0,home,go,0,home|1,2,home,go,0,home", "row 3: episode '1' has a gap in time: it goes from 0 in row 2 to 2")]
    [InlineData(
        "1,1,hut,go,0,home|1,0,home,go,0,home",
        "row 2: episode '1' is in state 'hut' at time 1, but row 3 led to 'home'"
    )]
    [InlineData("1,0,home,go,0,home|1.0,0,home,go,0,home", "row 3: episode '1' has the time 0 again, after row 2")]
    [InlineData("1,3,home,go,0,home", "row 2: the time 3 is outside the horizon*count from 1?")]
    [InlineData("1,0,done,go,0,home", "row 2: the state 'done' is absorbing")]
    [InlineData("1,0,home,go,,home", "row 2: reward is empty")]
    [InlineData("", "has no rows")]
    public void A_log_that_is_no_chain_is_refused_with_its_row(string lines, string message) =>
        this.Invoking(_ => Read(Outline, Header + lines))
            .Should()
            .Throw<InputFileException>()
            .WithMessage($"*log.csv*{message}*");

    [Fact]
    public void Without_a_list_of_absorbing_states_one_where_nobody_acts_ends_an_episode_and_the_guess_is_stated()
    {
        var log = Read(
            """{"horizon": 3, "criterion": {"type": "hyperbolic", "k": 1}, "terminal": {"gone": 4, "dnoe": 1}}""",
            Header + "a,0,home,go,0,gone|# a note, with commas|b,0,home,stay,0,home"
        );

        log.Episodes.Select(episode => (episode.IsTruncated, episode.TerminalPayoff)).Should().Equal((false, 4), (true, 0));
        log.Warnings.Should().HaveCount(2).And.ContainMatch("*took 'gone' as absorbing*").And.ContainMatch("*names 'dnoe'*");
    }

    [Fact]
    public void A_mutated_log_gives_unbroken_episodes_or_a_clear_message()
    {
        const string Rows =
            "1,0,home,stay,1,home|1,1,home,stay,-2.5,hut|1,2,hut,go,1e3,done|2,1,home,go,0,done|2,0,hut,stay,1/2,home";
        var model = ModelFile.Read(Write("m.json", Outline));
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                try
                {
                    var log = LogFile.Read(new MemoryStream(Spelling.Mutate((Header + Rows).Replace('|', '\n'), seed)), model);
                    foreach (var episode in log.Episodes)
                    {
                        episode
                            .Steps.Select(step => step.Time)
                            .Should()
                            .Equal(Enumerable.Range(episode.Steps[0].Time, episode.Steps.Count));
                    }
                }
                catch (InputFileException refusal)
                {
                    refusal.Message.Should().StartWith("The stream");
                }
            },
            count: 300
        );
    }

    private LogFile Read(string model, string lines) =>
        LogFile.Read(Write("log.csv", lines.Replace('|', '\n')), ModelFile.Read(Write("m.json", model)));
}

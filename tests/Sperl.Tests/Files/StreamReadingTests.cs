using System.Text;
using Sperl.Cli;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>Each reader on a stream, and what it says of itself.</summary>
public sealed class StreamReadingTests
{
    private const string Essay = """
        {"horizon": 2, "start": "pending", "absorbing": ["done"], "terminal": {"pending": -9},
         "criterion": {"type": "quasi-hyperbolic", "beta": 0.5, "delta": 1},
         "transitions": [{"state": "pending", "action": "write", "next": "done", "reward": -3},
                         {"state": "pending", "action": "wait", "next": "pending"}]}
        """;

    private readonly ModelFile essay = ModelFile.Read(StreamOf(Essay));

    [Fact]
    public void A_model_file_tells_its_payoffs_its_absorbing_states_and_its_size()
    {
        (essay.Terminal("pending"), essay.Terminal("done")).Should().Be((-9, 0));
        (essay.IsAbsorbing("pending"), essay.IsAbsorbing("done")).Should().Be((false, true));
        essay.ToString().Should().Be("The stream: 2 states, 2 periods, quasi-hyperbolic, beta 0.5, delta 1");
        essay.Model.ToString().Should().Be("Finite model with 2 states and 2 actions, over 2 periods");
    }

    [Fact]
    public void A_model_with_an_empty_list_of_transitions_is_refused_at_that_line() =>
        StreamOf(Essay[..Essay.IndexOf("[{", StringComparison.Ordinal)] + "[]}")
            .Invoking(stream => ModelFile.Read(stream))
            .Should()
            .Throw<InputFileException>()
            .WithMessage("The stream, line 3: there are no transitions.");

    [Theory]
    [InlineData("pending.")]
    [InlineData("ｐｅｎｄｉｎｇ")]
    public void A_state_that_is_nearly_the_name_of_another_gives_a_warning(string name)
    {
        string model = Essay.Replace(
            "\"pending\", \"action\": \"wait",
            $"\"{name}\", \"action\": \"wait",
            StringComparison.Ordinal
        );

        ModelFile.Read(StreamOf(model)).Warnings.Should().ContainMatch($"*'pending' and '{name}' differ only*");
    }

    [Fact]
    public void A_result_is_read_from_a_stream()
    {
        var file = ResultFile.Read(StreamOf("""{"policy": [{"pending": "write"}, {"pending": "wait"}]}"""), essay);

        (file.Policy.Act(0, "pending"), file.Policy.Act(1, "pending")).Should().Be(("write", "wait"));
    }

    [Theory]
    [InlineData("#1,0,pending,wait|#2,1,pending,write", 2)]
    [InlineData("1,0,pending,wait|#2,1,pending,write", 1)]
    public void A_hash_is_part_of_an_id_only_if_every_row_has_one(string rows, int choices) =>
        ChoiceFile.Read(StreamOf($"id,time,state,action|{rows}"), essay).Choices.Should().HaveCount(choices);

    [Fact]
    public void A_market_is_read_from_a_stream()
    {
        var file = MarketFile.Read(StreamOf("asset,mean,volatility|Stocks,8%,20%"), periodsPerYear: 1);

        file.Market.Mean[0].Should().BeApproximately(0.08, 1e-15);
        file.ToString().Should().Contain("Stocks");
    }

    [Fact]
    public void A_tabular_policy_is_written_as_a_row_for_each_decision()
    {
        var csv = new MemoryStream();

        TidyTable.Of(BackwardPolicyIteration.Solve(essay.Model, essay.Criterion).Policy).Write(csv);

        Encoding
            .UTF8.GetString(csv.ToArray())
            .Split(['\uFEFF', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Should()
            .Equal("time,state,action", "0,pending,wait", "1,pending,write");
    }

    [Fact]
    public void A_long_list_in_a_message_is_cut_after_forty_names() =>
        InputException.List(Enumerable.Range(1, 99).Select(number => $"{number}")).Should().EndWith("39, 40, …");

    private static MemoryStream StreamOf(string text) => new(Encoding.UTF8.GetBytes(text.Replace('|', '\n')));
}

using System.Globalization;
using CsCheck;
using Sperl.Files;

namespace Sperl.Tests;

public sealed class ModelFileTests : Sandbox
{
    private const string Model = """
        { // Comments and trailing commas are fine.
          "format": 1, "horizon": 2, "start": "home",
          "criterion": {"type": "quasi-hyperbolic", "beta": 0.5, "delta": 1},
          "absorbing": ["done"], "terminal": {"done": 4},
          "transitions": [
            {"state": "home", "action": "go", "next": "done", "probability": "1/4", "reward": 8},
            {"state": "home", "action": "go", "next": "home", "probability": "75%"},
            {"state": "home", "action": "stay", "next": "home", "time": 0},
          ],
        }
        """;

    private const string TableModel =
        """{"horizon": 1, "start": 1, "criterion": {"type": "exponential", "delta": 1}, "transitions": "rows.csv"}""";

    [Fact]
    public void A_model_typed_by_hand_is_read() =>
        ((double)Run("solve", Write("m.json", Model), "--json").Json["startValue"]!)
            .Should()
            .Be(2 + 0.5 * (0.25 * 4 + 0.75 * (2 + 0.25 * 4)));

    [Fact]
    [Trait("Category", "Slow")]
    public void Transitions_written_in_any_of_the_usual_forms_read_back_the_same() =>
        Property.ForAll(
            Gen.Select(Spelling.Any, World.Any),
            sample =>
            {
                var (spelling, world) = sample;
                string Name(int state) =>
                    state == 0 ? "0"
                    : spelling.Encoding == 5 ? $"état {state}"
                    : $"状態, {state}";
                var rows =
                    from self in world.Selves
                    from action in world.Actions(self)
                    let outcomes = world.Outcomes[self.Time][self.State][action]
                    from outcome in outcomes
                    select new[]
                    {
                        Name(outcome.Next),
                        $"{self.Time}",
                        Name(self.State),
                        $"{action}.0",
                        $"{outcome.Weight}/{outcomes.Sum(other => other.Weight)}",
                        spelling.Number(1000 * outcome.Reward, "#,##0.00"),
                    };
                Write(
                    "rows.csv",
                    spelling.Table(["next", "time", "state", "action", "probability", "reward"], rows),
                    spelling.Text
                );
                string absorbing =
                    world.Absorbs && rows.Any(row => row[0] == Name(world.Payoffs.Length - 1))
                        ? $"\"{Name(world.Payoffs.Length - 1)}\""
                        : "";

                var model = ModelFile
                    .Read(
                        Write(
                            "m.json",
                            $$"""
                            {"horizon": {{world.Horizon}}, "start": 0, "criterion": {"type": "hyperbolic", "k": 1}, "absorbing": [{{absorbing}}], "transitions": "rows.csv"}
                            """,
                            spelling.Text
                        )
                    )
                    .Model;

                foreach (var (time, state) in world.Selves)
                {
                    model
                        .Outcomes(time, Name(state), "0.0")
                        .Should()
                        .Equal(world.Lottery(time, state, 0), (read, written) =>
                            read.Next == Name(written.Next)
                            && Math.Abs(read.Probability - written.Probability) + Math.Abs(read.Reward - 1000 * written.Reward)
                                < 1e-9
                        );
                }
            },
            count: 150
        );

    [Fact]
    public void The_machines_locale_changes_nothing_and_1_is_the_same_state_as_1_point_0()
    {
        Write("rows.csv", "STATE,ACTION,NEXT,REWARD,Notes\n1.0,a,1,1.5,why\n");
        string path = Write("m.json", TableModel);
        var before = CultureInfo.CurrentCulture;
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat.NumberDecimalSeparator = ",";
        comma.NumberFormat.NumberGroupSeparator = ".";
        CultureInfo.CurrentCulture = comma;
        try
        {
            Run("solve", path, "--json").Json["value"]!.ToJsonString().Should().Be("""[{"1":1.5}]""");
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("\"horizon\"", "\"horizen\"", "line 2: unknown key 'horizen' in the model. Did you mean 'horizon'?")]
    [InlineData("\"reward\"", "\"rewrad\"", "line 6: unknown key 'rewrad' in a transition. Did you mean 'reward'?")]
    [InlineData("\"format\": 1,", "\"horizon\": 3,", "line 2: the key 'horizon' is repeated")]
    [InlineData(
        "\"format\": 1,",
        "\"format\": 2, \"new\": 0,",
        "line 2: the format is 2, and this version reads format 1. Update Sperl."
    )]
    [InlineData("\"start\": \"home\"", "\"start\": \"hmoe\"", "line 2: unknown state 'hmoe' in start. Did you mean 'home'?")]
    [InlineData("[\"done\"]", "[\"dne\"]", "line 4: unknown state 'dne' in absorbing")]
    [InlineData("{\"done\": 4}", "{\"gone\": 4}", "line 4: unknown state 'gone' in terminal")]
    [InlineData(
        "\"quasi-hyperbolic\", \"beta\": 0.5, \"delta\": 1",
        "\"mean-variance\", \"gamma\": {\"hom\": 1}",
        "line 3: unknown state 'hom' in gamma"
    )]
    [InlineData(
        "\"quasi-hyperbolic\", \"beta\": 0.5, \"delta\": 1",
        "\"mean-variance\", \"gamma\": {}",
        "gamma has no value for the state 'home'"
    )]
    [InlineData(
        "\"quasi-hyperbolic\", \"beta\": 0.5, \"delta\": 1",
        "\"discount-table\", \"weights\": [1, 1]",
        "2 weights, but the delays 0 to 2 need 3"
    )]
    [InlineData("quasi-hyperbolic", "quasihyperbolic", "Did you mean 'quasi-hyperbolic'?")]
    [InlineData("\"time\": 0", "\"time\": 2", "line 8: the time 2 is outside the horizon")]
    [InlineData("0.5", "-0.5", "line 3: beta must be at least 0, but is -0.5")]
    [InlineData("\"horizon\": 2", "\"horizon\": 2e9", "horizon must be from 1 to 1000000")]
    [InlineData("75%", "70%", "line 6: At every time, in state 'home', action 'go': the probabilities sum to 0.95")]
    [InlineData(
        "\"next\": \"home\", \"time\"",
        "\"next\": \"hut\", \"time\"",
        "line 8: At time 0, in state 'home', action 'stay': the next state 'hut'"
    )]
    [InlineData(
        "8}",
        "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[",
        "line 6: this is not valid JSON. The maximum configured depth of 32"
    )]
    public void A_mistake_in_a_model_is_refused_with_file_line_and_value(string part, string mistake, string message) =>
        Run("solve", Write("m.json", Model.Replace(part, mistake, StringComparison.Ordinal))).ShouldRefuse("m.json", message);

    [Theory]
    [InlineData("state,action,next,probabilty|1,a,1,1", "row 1: unknown column 'probabilty'. Did you mean 'probability'?")]
    [InlineData("state,action,reward|1,a,1", "row 1: the column 'next' is missing")]
    [InlineData("state,action,next,reward|1,a,1,NA", "row 2: reward 'NA' is not a number")]
    [InlineData("state,action,next|1,,1", "row 2: action is empty")]
    [InlineData(
        "title||state,action,next,probability|1,a,1,1|1,b,1,-1",
        "row 5: At every time, in state '1', action 'b': the probability of '1' is -1"
    )]
    [InlineData("state;action;next;reward|1;a;1;1,250", "row 2: '1,250' may be 1250 or 1.25. Say which with --decimal")]
    public void A_mistake_in_a_table_of_transitions_is_refused_with_its_row(string lines, string message)
    {
        Write("rows.csv", lines.Replace('|', '\n'));

        Run("solve", Write("m.json", TableModel)).ShouldRefuse("rows.csv", message);
    }

    [Theory]
    [InlineData("1", "# state, action, then the rest|state,action,next|# here, there, everywhere|1,a,1|# a, b, c, d, e", "1")]
    [InlineData("1", "# state,action,next|1,a,1|#2,a,1", "1")]
    [InlineData("#1", "state,action,next|#1,a,#1|# here, there, everywhere|#3,a,#1", "#1 #3")]
    public void A_comment_may_hold_commas_and_a_name_may_still_begin_with_a_hash(string start, string lines, string states)
    {
        Write("rows.csv", lines.Replace('|', '\n'));

        var file = ModelFile.Read(
            Write("m.json", TableModel.Replace("\"start\": 1", $"\"start\": \"{start}\"", StringComparison.Ordinal))
        );

        file.Model.States(0).Should().Equal(states.Split(' '));
    }

    [Fact]
    public void Names_that_differ_only_in_case_get_a_warning()
    {
        Write("rows.csv", "state,action,next\n1,go,home\nhome,go,1\nHome,Go,1");

        Run("solve", Write("m.json", TableModel)).Error.Should().ContainAll("'home' and 'Home'", "'go' and 'Go'");
    }

    [Theory]
    [InlineData("""{"startValue": 1}""", "'policy' is missing")]
    [InlineData("""{"policy": [{"home": "go"}]}""", "1 periods, and the model has 2")]
    [InlineData("""{"policy": [{"home": "go"}, {}]}""", "no action for state 'home' at time 1")]
    [InlineData("""{"policy": [{"home": "go"}, {"home": "stay"}]}""", "at time 1, state 'home' has no action 'stay'")]
    [InlineData("""{"policy": [{"home": "go", "hone": "go"}, {"home": "go"}]}""", "no state 'hone' at time 0")]
    [InlineData("""{"format": 7, "policy": []}""", "the format is 7")]
    public void A_policy_that_does_not_fit_its_model_is_refused(string policy, string message) =>
        Run("check", Write("m.json", Model), Write("p.json", policy)).ShouldRefuse("p.json, line 1", message);

    [Fact]
    public void A_policy_that_a_program_has_saved_can_be_checked_in_the_console()
    {
        var report = new Case("procrastination");

        NaiveAgent.Solve(report.Model, report.Criterion).Policy.Save(PathOf("naive.json"));

        Run("check", report.Path, PathOf("naive.json")).Status.Should().Be(2);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Work_that_cannot_fit_is_refused_with_the_estimate()
    {
        Write("rows.csv", "state,action,next\n" + string.Concat(Enumerable.Range(0, 100_000).Select(state => $"{state},a,0\n")));

        Run("solve", Write("m.json", TableModel.Replace("\"horizon\": 1", "\"horizon\": 1000000", StringComparison.Ordinal)))
            .ShouldRefuse("1.2 TB");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_mutated_model_file_gives_a_result_or_one_clear_line() =>
        Property.ForAll(
            Gen.Int,
            seed =>
            {
                File.WriteAllBytes(
                    PathOf("rows.csv"),
                    Spelling.Mutate(
                        "state,action,next,probability,reward,time\n1,a,1,1/2,3.5,\n1,a,2,50%,-1e3,\n1,b,2,,,0\n",
                        seed
                    )
                );
                File.WriteAllBytes(
                    PathOf("m.json"),
                    seed % 2 == 0 ? Spelling.Mutate(Model, seed) : System.Text.Encoding.UTF8.GetBytes(TableModel)
                );

                var run = Run("solve", PathOf("m.json"), "--json");

                if (run.Status == 0)
                    ((double)run.Json["largestDeviationGain"]!).Should().Be(0);
                else
                    run.ShouldRefuse();
            },
            count: 800
        );
}

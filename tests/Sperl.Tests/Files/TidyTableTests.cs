using Sperl.Files;

namespace Sperl.Tests;

public sealed class TidyTableTests : Sandbox
{
    [Fact]
    public void A_solution_has_a_row_for_each_self_and_a_column_for_each_part_of_a_state()
    {
        var model = FiniteMdp.Explore(
            2,
            new Place("home", (0, DayOfWeek.Monday)),
            _ => new[] { 1, 2 },
            (place, step) => [new(place with { At = (place.At.X + 2, DayOfWeek.Friday) }, Reward: step / 8.0)]
        );

        Lines(TidyTable.Of(BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(0.5)))))
            .Should()
            .Equal("time,state_name,state_at_0,state_at_1,action,value", "0,home,0,Monday,2,0.375", "1,home,2,Friday,2,0.25");
    }

    [Fact]
    public void The_table_of_any_policy_has_its_actions_in_the_given_states()
    {
        var simulator = Simulator.Continuous(2, Vec.Of([0, 0]), (_, _) => (0, 9), (_, state, _, _) => (state, 0));
        var policy = Policy.From(simulator, (time, state) => time + state[1]);

        Lines(TidyTable.Of(policy, 2, [Vec.Of([1, 2.5])]))
            .Should()
            .Equal("time,state_0,state_1,action", "0,1,2.5,2.5", "1,1,2.5,3.5");
    }

    [Fact]
    public void A_simulated_panel_reads_back_as_a_log()
    {
        var file = ModelFile.Read(new Case("inventory").Path);
        var episodes = BackwardPolicyIteration.Solve(file.Model, file.Criterion).Policy.Simulate(file.Model, 30).ToList();

        TidyTable.Of(episodes).Save(PathOf("panel.csv"));
        var log = LogFile.Read(PathOf("panel.csv"), file);

        log.Warnings.Should().BeEmpty();
        log.Episodes.Should().BeEquivalentTo(episodes, options => options.WithStrictOrdering());
    }

    [Fact]
    public void A_name_can_steer_neither_a_terminal_nor_a_spreadsheet() =>
        Lines(
                TidyTable.OfRecords([
                    new
                    {
                        Name = "a\u001b[2J\n\0",
                        Formula = "-1+1",
                        Number = "-1",
                        Least = double.NegativeInfinity,
                    },
                ])
            )
            .Should()
            .Equal("name,formula,number,least", @"a\u001B[2J\u000A\u0000,'-1+1,-1,-Inf");

    [Fact]
    public void Names_are_ordered_by_the_numbers_in_them()
    {
        string[] ordered = ["-10", "-2", "0.25", "0.5", "2", "10", "cash 2", "Cash 10", "week-2", "week-10", "weeks"];

        Enumerable.Reverse(ordered).Order(NaturalOrder.Comparer).Should().Equal(ordered);
    }

    private string[] Lines(TidyTable table)
    {
        table.Save(PathOf("table.csv"));
        return File.ReadAllLines(PathOf("table.csv"));
    }

    private sealed record Place(string Name, (int X, DayOfWeek Day) At);
}

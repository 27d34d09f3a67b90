using System.Text.Json.Nodes;

namespace Sperl.Tests;

public sealed class ExactCaseTests : Sandbox
{
    public static TheoryData<string, string> Answers =>
        Case
            .Deterministic.Concat(Case.Stochastic)
            .SelectMany(name => new Case(name).Expected.Select(agent => (name, agent.Key)))
            .Aggregate(new TheoryData<string, string>(), (data, row) =>
            {
                data.Add(row.name, row.Key);
                return data;
            });

    [Theory]
    [MemberData(nameof(Answers))]
    public void Every_agent_gives_the_answer_found_in_rational_arithmetic(string name, string agent)
    {
        var example = new Case(name);
        var actual = Run("solve", example.Path, "--agent", agent, "--json").Json;
        var expected = example.Expected[agent]!;

        JsonNode.DeepEquals(actual["policy"], expected["policy"]).Should().BeTrue($"the policy is {actual["policy"]}");
        foreach (var (time, period) in expected["value"]!.AsArray().Index())
        {
            actual["value"]![time]!.AsObject().Count.Should().Be(period!.AsObject().Count);
            foreach (var (state, value) in period.AsObject())
                ((double)actual["value"]![time]![state]!).Should().BeApproximately((double)value!, 1e-6);
        }
        foreach (string gain in new[] { "largestDeviationGain", "expectedDeviationGain" })
            ((double)actual[gain]!).Should().BeApproximately((double)expected[gain]!, 1e-6);
    }

    [Fact]
    public void Naive_agent_postpones_the_report_to_the_last_day()
    {
        var report = new Case("procrastination");
        string[] Life(Solution<string, string> agent) =>
            [.. agent.Policy.Simulate(report.Model, 1).Single().Steps.Select(step => step.Action)];

        Life(NaiveAgent.Solve(report.Model, report.Criterion)).Should().Equal("wait", "wait", "wait", "do");
        Life(BackwardPolicyIteration.Solve(report.Model, report.Criterion)).Should().Equal("wait", "do");
    }

    [Fact]
    public void Ordinary_policy_improvement_makes_an_earlier_self_worse_off()
    {
        // Tomorrow offers 2 at once or 3 a day later. Today's self would wait, and tomorrow's would not.
        var model = FiniteMdp.FromRows<string, string>(
            3,
            "today",
            [
                new("today", "sleep", "offer"),
                new("offer", "wait", "later"),
                new("offer", "grab", "done", Reward: 2),
                new("later", "collect", "done", Reward: 3),
            ],
            absorbing: state => state == "done"
        );
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));
        var before = PolicyEvaluation.Evaluate(
            model,
            criterion,
            Policy.From(model, (time, state) => model.Actions(time, state)[0])
        );

        var greedy = Policy.From(model, (time, state) =>
            model.Actions(time, state).MaxBy(action => before.Q(time, state, action))!
        );
        var after = PolicyEvaluation.Evaluate(model, criterion, greedy);

        (before.Value(1, "offer"), after.Value(1, "offer")).Should().Be((1.5, 2));
        (before.StartValue, after.StartValue).Should().Be((1.5, 1));
    }
}

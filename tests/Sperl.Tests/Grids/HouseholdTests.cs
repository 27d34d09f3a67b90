using System.Globalization;
using System.Text.Json.Nodes;
using Sperl.Households;

namespace Sperl.Tests;

/// <summary>
/// The sample's models against brute force: on a lattice of 24,000 amounts of cash, and in NumPy for two assets.
/// </summary>
public sealed class HouseholdTests : Sandbox
{
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.97));
    private static readonly (int Time, double Cash)[] Selves = [(0, 1.5), (0, 4), (15, 2), (15, 6)];

    [Fact]
    [Trait("Category", "Slow")]
    public void The_pension_policy_is_written_as_a_table()
    {
        Sample("pension", "--beta", "0.7", "--believed-beta", "0.85", "--csv", PathOf("policy.csv"));

        string[] rows = File.ReadAllLines(PathOf("policy.csv"));
        rows[0].Should().Be("time,status,cash,consumption");
        Selves
            .Select(self => FormattableString.Invariant($"{self.Time},0,{self.Cash},"))
            .Select(start =>
                double.Parse(
                    rows.Single(row => row.StartsWith(start, StringComparison.Ordinal))[start.Length..],
                    CultureInfo.InvariantCulture
                )
            )
            .Should()
            .Equal([1.113, 1.238, 1.047, 1.306], IsClose);
    }

    [Theory]
    [InlineData(0.7, 0.975, 1.202, 1.053, 1.385)]
    [InlineData(1, 0.978, 1.214, 1.059, 1.401)]
    [Trait("Category", "Slow")]
    public void Consumption_under_the_risk_of_job_loss_is_right(double believed, params double[] expected)
    {
        var solution = DecisionMaker.Solve(JobLoss.Model(points: 100), PresentBias, Beliefs.PartlyNaive(believed));

        Selves
            .Select(self => solution.Policy.Act(self.Time, new(JobLoss.Job.Employed, self.Cash)).Amount)
            .Should()
            .Equal(expected, IsClose);
        solution.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(0.7, 7.63, 3.33, 1.444, 1.999, 1.706, 1.755)]
    [InlineData(0.85, 8.19, 3.51, 1.400, 1.650, 1.561, 1.755)]
    [Trait("Category", "Slow")]
    public void Workers_consumption_and_retirement_match_their_reference_values(
        double believed,
        double inYear5,
        double inYear15,
        params double[] expected
    )
    {
        var solution = DecisionMaker.Solve(Retirement.Model(points: 150), PresentBias, Beliefs.PartlyNaive(believed));
        GridAction<Retirement.Career> Act(int time, double cash) =>
            solution.Policy.Act(time, new(Retirement.Career.Working, cash));

        Selves.Select(self => Act(self.Time, self.Cash).Amount).Should().Equal(expected, IsClose);
        foreach (var (time, threshold) in new[] { (5, inYear5), (15, inYear15) })
        {
            Act(time, 0.993 * threshold).Option.Should().Be(Retirement.Career.Working);
            Act(time, 1.007 * threshold).Option.Should().Be(Retirement.Career.Retired);
        }
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_rich_retiree_with_a_strong_bias_is_warned_of_jumps_that_the_risk_does_not_smooth()
    {
        var model = Retirement.Model(points: 60).WithStarts([(new(Retirement.Career.Retired, 12.0), 1)]);

        var solution = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.97)));

        solution
            .Warnings.Should()
            .SatisfyRespectively(
                first => first.Should().Contain("discontinuous"),
                second => second.Should().Contain("may be off")
            );
    }

    [Theory]
    [InlineData("24", "10", -13.898945, 0.376585, 6.754627)]
    [InlineData("48", "30", -13.863619, 0.424799, 7.347908)]
    [Trait("Category", "Slow")]
    public void The_two_asset_figures_are_those_of_the_NumPy_baseline(string liquid, string illiquid, params double[] expected)
    {
        var figures = JsonNode.Parse(Sample("two-assets", "--liquid", liquid, "--illiquid", illiquid, "--json"))!;

        new[] { "startValue", "borrowing", "illiquid" }
            .Select(name => (double)figures[name]!)
            .Should()
            .Equal(expected, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void The_chart_has_a_line_for_each_kind_of_self_in_both_panels()
    {
        Sample("two-assets", "--liquid", "12", "--illiquid", "4", "--chart", PathOf("chart.svg"))
            .Should()
            .Contain("Precommitted");

        var strokes = System
            .Xml.Linq.XDocument.Load(PathOf("chart.svg"))
            .Descendants()
            .Where(element => element.Name.LocalName == "polyline");
        strokes.Count(line => line.Attribute("style")!.Value.Contains("stroke-width:2", StringComparison.Ordinal)).Should().Be(8);
    }

    [Fact]
    public void A_negative_beta_is_refused()
    {
        var error = new StringWriter();

        Households.Program.Run(["pension", "--beta", "-1"], TextWriter.Null, error).Should().Be(1);

        error.ToString().Should().StartWith("error: beta must");
    }

    private static bool IsClose(double a, double b) => Math.Abs(a - b) < 0.002;

    private static string Sample(params string[] arguments)
    {
        var output = new StringWriter();
        var error = new StringWriter();
        Households.Program.Run(arguments, output, error).Should().Be(0);
        error.ToString().Should().BeEmpty();
        return output.ToString();
    }
}

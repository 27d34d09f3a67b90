using System.Text.Json.Nodes;

namespace Sperl.Tests;

public sealed class CalibrationSampleTests : Sandbox
{
    [Fact]
    [Trait("Category", "Slow")]
    public void A_table_of_savings_gives_back_present_bias_and_patience_with_a_chart()
    {
        // A log saver with n years to go eats 1 / (1 + β(δ + … + δⁿ)) of its cake.
        var cake = new GridModel<int, NoOption>(
            horizon: 6,
            statuses: [0],
            start: new(0, 1.0),
            Grid.Logarithmic(0.001, 2, 20),
            bounds: (_, left, _) => (0, left[0]),
            choice: (_, left, eat) => (left[0] - eat.Amount, Math.Log(eat.Amount)),
            risk: (_, _, _) => [new(0)],
            chance: (_, saved, _, _) => saved,
            terminal: left => Math.Log(left[0])
        );
        static double Kept(int time) => 1 - 1 / (1 + 0.6 * Enumerable.Range(1, 6 - time).Sum(year => Math.Pow(0.9, year)));
        static double Savings(int time) => time < 0 ? 1 : Kept(time) * Savings(time - 1);
        var rows = Enumerable.Range(0, 6).Select(time => FormattableString.Invariant($"{time},{Savings(time)},0.0001"));
        string table = Write("moments.csv", string.Join('\n', rows.Prepend("time,savings,standardError")));
        var output = new StringWriter();

        Households.CalibrationReport.Write(
            cake,
            table,
            "beta,delta",
            new(1, 1, 1, PathOf("fit.svg"), output, output),
            asJson: true
        );

        JsonNode fit = JsonNode.Parse($"{output}")!;
        ((double)fit["estimates"]!["beta"]!["value"]!).Should().BeApproximately(0.6, 1e-3);
        ((double)fit["estimates"]!["delta"]!["value"]!).Should().BeApproximately(0.9, 1e-3);
        ((int)fit["degreesOfFreedom"]!, (bool)fit["converged"]!).Should().Be((4, true));
        File.ReadAllText(PathOf("fit.svg")).Should().Contain("Observed less fitted");
    }

    [Theory]
    [InlineData("time,savings\n10,1", "needs the columns time, savings, standardError")]
    [InlineData("time,savings,standardError\n60,1,0.1", "time must be a whole number from 0 to 59")]
    [InlineData("Savings;Time;Standard error\n1,5;10;0,1", "Write decimals with a point")]
    [InlineData("time,savings,standardError\n10,n/a,0.1", "savings is not a number")]
    [InlineData("time,savings,standardError\n10,1,0", "standardError must be above 0")]
    [InlineData("time,savings,standardError\n10,1,0.1", "2 parameters cannot be estimated from 1 moments")]
    public void A_bad_table_of_moments_is_refused_with_its_fault(string table, string fault)
    {
        var error = new StringWriter();

        int status = Households.Program.Run(["calibrate", "--moments", Write("moments.csv", table)], TextWriter.Null, error);

        (status, error.ToString().Contains(fault, StringComparison.Ordinal)).Should().Be((1, true), error.ToString());
    }
}

namespace Sperl.Tests;

public sealed class CalibrationSampleTests : Sandbox
{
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

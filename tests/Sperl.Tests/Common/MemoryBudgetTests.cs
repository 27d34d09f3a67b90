using System.Diagnostics;

namespace Sperl.Tests;

public sealed class MemoryBudgetTests : Sandbox
{
    [Theory]
    [InlineData(1000, 1000, 850)]
    [InlineData(1000, 750, 750)]
    [InlineData(1000, 900, 850)]
    [InlineData(24_000, 500, 425)]
    public void The_memory_budget_takes_its_margin_once(double physical, double heapLimit, double budget) =>
        MemoryBudget.Total(physical, heapLimit).Should().BeApproximately(budget, 1e-9);

    [Fact]
    [Trait("Category", "Slow")]
    public void A_low_threshold_for_high_memory_load_does_not_shrink_the_budget()
    {
        // The solution takes 24 MB of the 1 GB that the process is given. The threshold is 1 % of that.
        var rows = Enumerable.Range(0, 2000).Select(state => $"s{state},stay,s{state},1,1");
        Write("rows.csv", string.Join('\n', rows.Prepend("state,action,next,probability,reward")));
        string model = Write(
            "model.json",
            """{ "horizon": 1000, "start": "s0", "criterion": { "type": "exponential", "delta": 1 }, "transitions": "rows.csv" }"""
        );
        var start = new ProcessStartInfo("dotnet", [typeof(Cli.App).Assembly.Location, "solve", model, "--summary", "--json"])
        {
            Environment = { ["DOTNET_GCTotalPhysicalMemory"] = "0x40000000", ["DOTNET_GCHighMemPercent"] = "1" },
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        using var process = Process.Start(start)!;

        (process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd()).Should().Contain("\"startValue\": 1000");
    }
}

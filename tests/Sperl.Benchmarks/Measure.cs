using System.Diagnostics;
using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;

namespace Sperl.Benchmarks;

/// <summary>Timing, child processes and Markdown tables.</summary>
internal static class Measure
{
    /// <summary>
    /// Runs the two in turn, so that a busy spell on a shared machine slows both, and gives the median of each.
    /// </summary>
    public static (double Ours, double Theirs) InTurn(Func<double> ours, Func<double> theirs, int rounds = 5)
    {
        ours();
        var times = Enumerable.Range(0, rounds).Select(_ => (Theirs: theirs(), Ours: ours())).ToList();
        return (times.Select(pair => pair.Ours).Median(), times.Select(pair => pair.Theirs).Median());
    }

    public static double Seconds(Action work, int repeats = 1) =>
        Enumerable
            .Range(0, repeats)
            .Select(_ =>
            {
                long start = Stopwatch.GetTimestamp();
                work();
                return Stopwatch.GetElapsedTime(start).TotalSeconds;
            })
            .Median();

    public static JsonNode JsonOf(string program, params string[] arguments)
    {
        using var child = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? JsonNode.Parse(output)!
            : throw new InvalidOperationException($"{program} {arguments[0]} ended with status {child.ExitCode}.");
    }

    public static void Header(params string[] titles)
    {
        Console.WriteLine();
        Row(titles);
        Row([.. titles.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}

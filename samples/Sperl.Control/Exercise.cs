using System.Diagnostics;

namespace Sperl.Control;

/// <summary>One line of the table.</summary>
internal sealed record Exercise(string Name, Target Target, Func<Effort, Attempt> Learn);

/// <summary>What a figure measures, and what it should reach.</summary>
internal sealed record Target(string Measure, double Level, bool IsShare = false)
{
    /// <summary>An error or a gain, which should be at most this share.</summary>
    public static Target Share(string measure, double most) => new(measure, most, IsShare: true);

    /// <summary>By what factor a figure misses. At 1 or less the target is met.</summary>
    public double Miss(double figure) => IsShare || Level < 0 ? figure / Level : Level / figure;

    public string Show(double figure) => IsShare ? $"{100 * figure:0.00} %" : $"{figure:0}";
}

/// <summary>One run of a learner, and the figure that its policy earned.</summary>
internal sealed record Attempt(
    double Figure,
    long Episodes,
    double Seconds,
    IReadOnlyList<LearningPoint> Curve,
    ValueEstimate? Value,
    IReadOnlyList<string> Warnings
);

/// <summary>The seed and the budget of one run, and its clock. Without a budget the learner stops by itself.</summary>
internal sealed class Effort(int seed, int? episodes = null)
{
    private readonly Stopwatch clock = new();

    public TOptions Of<TOptions>(TOptions options)
        where TOptions : LearningOptions
    {
        // Setting MaxThreads declares that the problems' lambdas are thread-safe.
        options = options with { Seed = seed, MaxThreads = Environment.ProcessorCount };
        return episodes is { } budget ? options with { Episodes = budget } : options;
    }

    public Training<TPolicy> Time<TPolicy>(Func<Training<TPolicy>> train)
    {
        clock.Start();
        var training = train();
        clock.Stop();
        return training;
    }

    public Attempt Result<TPolicy>(Training<TPolicy> training, double figure) =>
        new(figure, training.Episodes, clock.Elapsed.TotalSeconds, training.Curve, training.Value, training.Warnings);
}

namespace Sperl;

/// <summary>The lambdas of a <see cref="GridModel{TStatus, TOption}"/>. It has a step, or else a choice and a chance.</summary>
internal sealed record GridLambdas<TStatus, TOption>(
    Func<int, GridState<TStatus>, TOption, (double Low, double High)> Bounds,
    Func<int, TStatus, TOption, IEnumerable<Branch<TStatus>>> Risk,
    Func<int, TStatus, IEnumerable<TOption>>? Options,
    Func<GridState<TStatus>, double>? Terminal,
    Func<int, TStatus, double>? Survival,
    Func<int, GridState<TStatus>, double>? Bequest
)
{
    public Func<int, GridState<TStatus>, GridAction<TOption>, TStatus, Vec, (Vec Next, double Reward)>? Step { get; init; }

    public Func<int, GridState<TStatus>, GridAction<TOption>, (Vec After, double Reward)>? Choice { get; init; }

    public Func<int, Vec, TStatus, Vec, Vec>? Chance { get; init; }

    public Func<int, TStatus, Vec, double>? Weight { get; init; }

    public SecondAmount<TStatus, TOption>? Second { get; init; }
}

namespace Sperl;

/// <summary>The lambdas of a model's second amount, which the same self chooses at the post-decision position.</summary>
internal sealed record SecondAmount<TStatus, TOption>(
    Func<int, GridState<TStatus>, TOption, (double Low, double High)> Bounds,
    Func<int, GridState<TStatus>, GridAction<TOption>, (Vec After, double Reward)> Choice,
    Func<int, TStatus, GridAction<TOption>, TStatus, double>? Chances
);

namespace Sperl;

/// <summary>A state of a <see cref="GridModel{TStatus, TOption}"/>.</summary>
/// <param name="Status">The discrete part, such as employed or retired.</param>
/// <param name="Position">The one or two continuous variables.</param>
public readonly record struct GridState<TStatus>(TStatus Status, Vec Position)
{
    /// <summary>False in a simulated life from the period after its last decision.</summary>
    public bool IsAlive => Stage == LifeStage.Alive;

    internal LifeStage Stage { get; init; }

    /// <summary>In a simulated life: the logarithm of the product of the weights so far.</summary>
    internal double LogWeight { get; init; }

    /// <summary>One continuous variable, counted from 0.</summary>
    public double this[int variable] => Position[variable];

    /// <summary>The status and the position.</summary>
    public override string ToString() => $"{Status} {Position}{(IsAlive ? "" : ", dead")}";
}

/// <summary>An action in a <see cref="GridModel{TStatus, TOption}"/>.</summary>
/// <param name="Option">The discrete part, such as working or retiring.</param>
/// <param name="Amount">The continuous part, such as consumption.</param>
public readonly record struct GridAction<TOption>(TOption Option, double Amount)
{
    /// <summary>The second amount, such as the share of savings in stocks. It is 0 in a model without one.</summary>
    public double Second { get; init; }

    /// <summary>The option, if there is any, and the amounts.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{(Option is NoOption ? "" : $"{Option} ")}{Amount:G6}{(Second == 0 ? "" : FormattableString.Invariant($" then {Second:G6}"))}"
        );
}

/// <summary>One branch of the risk that follows a decision.</summary>
/// <param name="Status">The next status.</param>
/// <param name="Probability">Its chance.</param>
/// <param name="Shock">The randomness in the continuous variables, given that status. By default there is none.</param>
public readonly record struct Branch<TStatus>(TStatus Status, double Probability = 1, Shock? Shock = null);

/// <summary>The option type of a <see cref="GridModel{TStatus, TOption}"/> in which only an amount is chosen.</summary>
public readonly record struct NoOption;

internal enum LifeStage
{
    Alive,

    /// <summary>Dead, with the bequest still to be counted.</summary>
    Bequeathing,
    Gone,
}

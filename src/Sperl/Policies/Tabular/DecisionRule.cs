namespace Sperl;

/// <summary>A choice and its chance. The logarithm is kept for likelihoods, as it survives where the chance underflows.</summary>
internal readonly record struct ChoiceProbability(int Choice, double Chance, double LogChance)
{
    public ChoiceProbability(int choice, double chance)
        : this(choice, chance, Math.Log(chance)) { }
}

/// <summary>What the selves of one period of a finite model do, by position.</summary>
/// <param name="Choices">Each self's likeliest <see cref="Move.Choice"/>.</param>
/// <param name="Mixes">The chances of the selves that have more than one choice, if there are any.</param>
internal sealed record DecisionRule(int[] Choices, ChoiceProbability[]?[]? Mixes = null)
{
    public ChoiceProbability[] At(int position) => Mixes?[position] ?? [new(Choices[position], 1, 0)];

    public bool IsSameAs(DecisionRule other) =>
        Mixes is null && other.Mixes is null
            ? Choices.SequenceEqual(other.Choices)
            : Enumerable.Range(0, Choices.Length).All(position => At(position).SequenceEqual(other.At(position)));

    /// <summary>The moves that a self can make, each with its chance.</summary>
    /// <param name="model">The model.</param>
    /// <param name="time">The self's time.</param>
    /// <param name="position">The self's position.</param>
    /// <param name="tasteShocks">σ. An action that is taken with chance p brings a shock of −σ log p on average.</param>
    public Move[] Moves<TState, TAction>(FiniteMdp<TState, TAction> model, int time, int position, double tasteShocks = 0)
        where TState : notnull
        where TAction : notnull
    {
        if (Mixes?[position] is not { } mix)
            return [model.MoveOf(time, position, Choices[position])];
        var moves = new Move[mix.Length];
        int count = 0;
        foreach (var (choice, chance, logChance) in mix)
        {
            if (chance == 0)
                continue;
            Move move = model.MoveOf(time, position, choice);
            moves[count++] = move with { Reward = move.Reward - tasteShocks * logChance, Chance = chance };
        }
        return count == moves.Length ? moves : moves[..count];
    }
}

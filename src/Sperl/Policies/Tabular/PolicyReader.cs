namespace Sperl;

/// <summary>
/// Asks a policy what the selves of a finite model do, through its public interface only, and checks the answers.
/// </summary>
internal sealed class PolicyReader<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // A pure choice is one int. A mixed one is an array of about three probabilities, at 24 bytes each, with its header.
    private const double BytesPerPureSelf = sizeof(int);
    private const double BytesPerMixedSelf = 100;

    private readonly FiniteMdp<TState, TAction> model;
    private readonly IPolicy<TState, TAction> policy;
    private readonly IMixedPolicy<TState, TAction>? mixed;
    private readonly CancellationToken cancellation;

    public PolicyReader(FiniteMdp<TState, TAction> model, IPolicy<TState, TAction> policy, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(model);
        this.model = model;
        this.policy = policy;
        this.cancellation = cancellation;
        mixed = policy.AsMixed();
    }

    /// <summary>What <see cref="Rules"/> had to assume of the policy, as a sentence. Null if nothing.</summary>
    public string? Assumption { get; private set; }

    /// <summary>The moves that a self can make, each with its chance.</summary>
    public Move[] Moves(int time, int position)
    {
        cancellation.ThrowIfCancellationRequested();
        if (mixed is null || model.IsAbsorbing(time, position))
            return [OnlyMove(time, position)];

        TState state = model.StateAt(time, position);
        var moves = new List<Move>();
        double sum = 0;
        foreach (var (action, chance) in mixed.Chances(time, state))
        {
            if (!Probabilities.IsValid(chance))
            {
                throw new ModelException(
                    $"At time {time}, in state '{state}', the policy gives '{action}' a chance of {chance}."
                );
            }
            if (chance <= 0)
                continue;
            moves.Add(MoveFor(time, position, action) with { Chance = chance });
            sum += chance;
        }
        if (!Probabilities.IsOne(sum))
            throw new ModelException($"At time {time}, in state '{state}', the policy's chances sum to {sum:G10}, not 1.");
        if (moves.DistinctBy(move => move.Choice).Count() < moves.Count)
            throw new ModelException($"At time {time}, in state '{state}', the policy lists an action twice.");
        return [.. moves.Select(move => move with { Chance = move.Chance / sum })];
    }

    /// <summary>A rule for each period. Under an infinite horizon the last one holds for all later times.</summary>
    public DecisionRule[] Rules()
    {
        var table = policy as TabularPolicy<TState, TAction>;
        if (table is not null && table.Horizon != model.Horizon && table.Horizon != FiniteMdp.Infinite)
        {
            string periods = model.IsInfinite ? "an infinite horizon" : $"{model.Horizon}";
            throw new ModelException($"The policy has {table.Horizon} periods, and the model has {periods}.");
        }

        double bytes = (mixed is null ? BytesPerPureSelf : BytesPerMixedSelf) * model.Selves;
        MemoryBudget.Reserve(bytes, $"Evaluating {model.Selves:N0} selves", "Use fewer states or periods.");
        if (!model.IsInfinite || table is not null)
            return [.. Enumerable.Range(0, model.IsInfinite ? table!.ListedPeriods : model.Horizon).Select(RuleAt)];

        DecisionRule[] rules = [RuleAt(0), RuleAt(1)];
        Assumption = StationarityProbe.Run(rules[1], RuleAt);
        return rules[0].IsSameAs(rules[1]) ? rules[..1] : rules;
    }

    private DecisionRule RuleAt(int time)
    {
        int[] choices = new int[model.PeriodAt(time).States.Length];
        ChoiceProbability[]?[]? mixes = null;
        for (int position = 0; position < choices.Length; position++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (mixed is null)
            {
                choices[position] = OnlyMove(time, position).Choice;
                continue;
            }
            Move[] moves = Moves(time, position);
            choices[position] = moves.MaxBy(move => move.Chance).Choice;
            mixes ??= new ChoiceProbability[choices.Length][];
            mixes[position] =
                moves.Length == 1 ? null : Array.ConvertAll(moves, move => new ChoiceProbability(move.Choice, move.Chance));
        }
        return new(choices, mixes);
    }

    private Move OnlyMove(int time, int position) =>
        model.IsAbsorbing(time, position)
            ? model.Moves(time, position)[0]
            : MoveFor(time, position, policy.Act(time, model.StateAt(time, position)));

    private Move MoveFor(int time, int position, TAction action) =>
        action is null
            ? throw new ModelException($"The policy returned null at time {time} in state '{model.StateAt(time, position)}'.")
            : model.MoveFor(time, position, action);
}

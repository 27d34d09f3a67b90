namespace Sperl;

/// <summary>
/// Solves a finite horizon for each kind of self. All are the same sweep with a different expected future, except that a plan
/// under a non-linear criterion takes a search, by the <see cref="Planner{TState, TAction}"/>.
/// </summary>
internal sealed record FiniteHorizon<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model;
    private readonly Criterion criterion;

    /// <summary>Null if the criterion is linear, so that backward induction finds a self's plan.</summary>
    private readonly Planner<TState, TAction>? planner;

    public FiniteHorizon(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        SolveOptions? options,
        CancellationToken cancellation
    )
    {
        this.model = model;
        this.criterion = criterion;
        Iteration = new(model, criterion, options, cancellation);
        Problem = new(model, criterion, options, cancellation);
        planner = Problem.Preferences.IsNonlinear ? new(Problem, Iteration.Initial) : null;
    }

    private Iteration<TState, TAction> Iteration { get; init; }

    private Problem<TState, TAction> Problem { get; init; }

    public Solution<TState, TAction> Solve(Beliefs beliefs)
    {
        if (beliefs.Under(criterion).Kind == ReasoningKind.Equilibrium)
            return Equilibrium(beliefs);
        var (choices, later) = Choose(beliefs);
        SweepResult real = Problem.Evaluate(choices.Rules);
        return Iteration.Show(
            new(model, Problem, real with { Merging = real.Merging ?? choices.Merging })
            {
                Perceptions = later is null ? null : new(choices.Values, later),
                Caveats = () => [planner?.Caveat, TieWarning(beliefs, real)],
            }
        );
    }

    /// <summary>Each self's choice and perceived value, and the rules that it expects of later selves if it is wrong.</summary>
    public (SweepResult Choices, Func<int, int, DecisionRule[]>? Later) Choose(Beliefs beliefs)
    {
        Reasoning reasoning = beliefs.Under(criterion);
        if (reasoning.Plans && planner is not null && Iteration.IsLocal)
        {
            throw new SperlException(
                $"Under a non-linear criterion the {beliefs} agent searches whole plans, "
                    + "so a neighbourhood and Improvement.FirstBetter have no meaning. Leave them out."
            );
        }
        return reasoning.Kind switch
        {
            ReasoningKind.Equilibrium => (Iteration.Sweeps(new(), Problem).Last(), null),
            ReasoningKind.BestResponse => BestResponseTo(reasoning.Believed!),
            ReasoningKind.Replanning when planner is not null => (planner.FirstStepOfEachPlan(Iteration.Ties), planner.PlanOf),
            ReasoningKind.Replanning => (FirstStepOfEachPlan(), (time, position) =>
                PlanOf(Problem.Detached(), time, position).Rules
            ),
            _ => (planner is null ? FirstSelfsPlan() : new(planner.FirstSelfsPlan(), Values: []), null),
        };
    }

    /// <summary>What the first self's best plan is worth to it, even if the plan depends on the reward so far.</summary>
    public double CommittedValue() => planner?.CommittedValue() ?? Solve(Beliefs.Precommitted).StartValue;

    private Solution<TState, TAction> Equilibrium(Beliefs beliefs)
    {
        Solution<TState, TAction>? solution = null;
        foreach (var (earlier, result) in Iteration.Sweeps(new(), Problem).Index())
        {
            solution = new(model, Problem, result) { Sweeps = earlier + 1, Caveats = () => [TieWarning(beliefs, result)] };
            Iteration.Show(solution);
        }
        return solution!;
    }

    /// <summary>Ties cannot matter to selves who agree or are bound, and logit chances break none.</summary>
    private string? TieWarning(Beliefs beliefs, SweepResult real)
    {
        ReasoningKind kind = beliefs.Under(criterion).Kind;
        bool allAgree = kind == ReasoningKind.Equilibrium && criterion.Geometric is { Beta: 1 };
        if (allAgree || kind == ReasoningKind.Commitment || criterion.TasteShocks > 0 || Iteration.IsLocal)
            return null;
        return new TieProbe<TState, TAction>(model, real).Warning(ties =>
        {
            var again = this with { Problem = Problem.Detached(), Iteration = Iteration with { Ties = ties } };
            SweepResult choices = again.Choose(beliefs).Choices;
            return kind == ReasoningKind.Equilibrium ? choices : again.Problem.Evaluate(choices.Rules);
        });
    }

    private (SweepResult Choices, Func<int, int, DecisionRule[]> Later) BestResponseTo(Criterion believed)
    {
        SweepResult imagined = Iteration.Sweeps(new(), new(model, believed, Problem.Options, Problem.Cancellation)).Last();
        DecisionRule[] expected = imagined.Rules;
        SweepResult response = Iteration.Sweeps(new() { Expected = expected }, Problem).Last();
        return (response with { Merging = response.Merging ?? imagined.Merging }, (_, _) => expected);
    }

    /// <summary>The best plan of one self, from its own time on, if it could bind the later ones.</summary>
    private SweepResult PlanOf(Problem<TState, TAction> within, int time, int position)
    {
        var self = new Self<TState>(time, model.StateAt(time, position));
        return Iteration
            .Sweeps(new() { Until = time }, within, () =>
                new CommitmentContinuation<TState, TAction>(model, within.Preferences, self)
            )
            .Last();
    }

    private SweepResult FirstSelfsPlan()
    {
        if (Problem.Preferences.IsPersonal && model.Starts.Count > 1)
        {
            throw new SperlException(
                "With lambdas R or F, the first selves of different start states commit to different plans. "
                    + "Solve each start apart."
            );
        }
        if (criterion.Geometric is not { Beta: > 0, Delta: > 0 } geometric)
            return PlanOf(Problem, 0, model.PositionOf(0, model.Start));

        // This continuation rescales the weights at each step, so that they cannot underflow over a long horizon.
        return Iteration
            .Sweeps(new(), Problem, () =>
                new GeometricContinuation<TState, TAction>(model, geometric.Beta, geometric.Delta, biasedUntil: 0)
            )
            .Last();
    }

    private SweepResult FirstStepOfEachPlan()
    {
        // Allocating the final evaluation now reports a lack of memory before the planning, which takes long.
        Problem.FromHorizon();
        var result = new SweepResult(new DecisionRule[model.Horizon], new double[model.Horizon][]);
        for (int time = 0; time < model.Horizon; time++)
        {
            // Under discounting the selves of one time agree, so one plan serves them all.
            SweepResult plan = PlanOf(Problem, time, 0);
            result.Rules[time] = plan.Rules[time];
            result.Values[time] = plan.Values[time];
            for (int position = 1; Problem.Preferences.IsPersonal && position < result.Values[time].Length; position++)
            {
                if (model.IsAbsorbing(time, position))
                    continue;
                plan = PlanOf(Problem, time, position);
                result.Rules[time].Choices[position] = plan.Rules[time].Choices[position];
                result.Values[time][position] = plan.Values[time][position];
            }
        }
        return result;
    }
}

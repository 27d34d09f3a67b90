namespace Sperl;

/// <summary>Solves a finite horizon for each kind of self. All are the same sweep, with a different expected future.</summary>
internal sealed class FiniteHorizon<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    Criterion criterion,
    SolveOptions? options,
    CancellationToken cancellation
)
    where TState : notnull
    where TAction : notnull
{
    private readonly Iteration<TState, TAction> iteration = new(model, criterion, options, cancellation);
    private readonly Problem<TState, TAction> problem = new(model, criterion, options, cancellation);

    public Solution<TState, TAction> Solve(Beliefs beliefs)
    {
        if (beliefs.Under(criterion).Kind == ReasoningKind.Equilibrium)
            return Equilibrium();
        var (choices, later) = Choose(beliefs);
        Perceptions? perceptions = later is null ? null : new(choices.Values, later);
        return iteration.Show(new(model, problem, problem.Evaluate(choices.Rules)) { Perceptions = perceptions });
    }

    /// <summary>Each self's choice and perceived value, and the rules that it expects of later selves if it is wrong.</summary>
    public (SweepResult Choices, Func<int, int, DecisionRule[]>? Later) Choose(Beliefs beliefs)
    {
        Reasoning reasoning = beliefs.Under(criterion);
        if (reasoning.Plans && problem.Preferences.IsNonlinear)
        {
            throw new SperlException(
                $"The {beliefs} agent is not defined here for mean-variance or any criterion with a non-linear G: the plan that "
                    + "such a self would commit to depends on the whole history, so it is no policy over times and states."
            );
        }
        return reasoning.Kind switch
        {
            ReasoningKind.Equilibrium => (iteration.Sweeps(new(), problem).Last(), null),
            ReasoningKind.BestResponse => BestResponseTo(reasoning.Believed!),
            ReasoningKind.Replanning => (FirstStepOfEachPlan(), (time, position) =>
                PlanOf(problem.Detached(), time, position).Rules
            ),
            _ => (FirstSelfsPlan(), null),
        };
    }

    private Solution<TState, TAction> Equilibrium()
    {
        Solution<TState, TAction>? solution = null;
        foreach (var (earlier, result) in iteration.Sweeps(new(), problem).Index())
            solution = iteration.Show(new(model, problem, result) { Sweeps = earlier + 1 });
        return solution!;
    }

    private (SweepResult Choices, Func<int, int, DecisionRule[]> Later) BestResponseTo(Criterion believed)
    {
        DecisionRule[] imagined = iteration.Sweeps(new(), new(model, believed, options, cancellation)).Last().Rules;
        return (iteration.Sweeps(new() { Expected = imagined }, problem).Last(), (_, _) => imagined);
    }

    /// <summary>The best plan of one self, from its own time on, if it could bind the later ones.</summary>
    private SweepResult PlanOf(Problem<TState, TAction> within, int time, int position)
    {
        var self = new Self<TState>(time, model.StateAt(time, position));
        return iteration
            .Sweeps(new() { Until = time }, within, () =>
                new CommitmentContinuation<TState, TAction>(model, within.Preferences, self)
            )
            .Last();
    }

    private SweepResult FirstSelfsPlan()
    {
        if (problem.Preferences.IsPersonal && model.Starts.Count > 1)
        {
            throw new SperlException(
                "With lambdas R or F, the first selves of different start states commit to different plans. Solve each start apart."
            );
        }
        if (criterion.Geometric is not { Beta: > 0, Delta: > 0 } geometric)
            return PlanOf(problem, 0, model.PositionOf(0, model.Start));

        // This continuation rescales the weights at each step, so that they cannot underflow over a long horizon.
        return iteration
            .Sweeps(new(), problem, () =>
                new GeometricContinuation<TState, TAction>(model, geometric.Beta, geometric.Delta, biasedUntil: 0)
            )
            .Last();
    }

    private SweepResult FirstStepOfEachPlan()
    {
        // Allocating the final evaluation now reports a lack of memory before the planning, which takes long.
        problem.FromHorizon();
        var result = new SweepResult(new DecisionRule[model.Horizon], new double[model.Horizon][]);
        for (int time = 0; time < model.Horizon; time++)
        {
            // Under discounting the selves of one time agree, so one plan serves them all.
            SweepResult plan = PlanOf(problem, time, 0);
            result.Rules[time] = plan.Rules[time];
            result.Values[time] = plan.Values[time];
            for (int position = 1; problem.Preferences.IsPersonal && position < result.Values[time].Length; position++)
            {
                if (model.IsAbsorbing(time, position))
                    continue;
                plan = PlanOf(problem, time, position);
                result.Rules[time].Choices[position] = plan.Rules[time].Choices[position];
                result.Values[time][position] = plan.Values[time][position];
            }
        }
        return result;
    }
}

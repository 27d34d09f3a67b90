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
    private readonly Problem<TState, TAction> problem = new(model, criterion, options, cancellation);

    public Solution<TState, TAction> Solve(Beliefs beliefs)
    {
        var (choices, later) = Choose(beliefs);
        if (later is null && beliefs.Kind != BeliefKind.Precommitted)
            return new(model, problem, choices);
        Perceptions? perceptions = later is null ? null : new(choices.Values, later);
        return new(model, problem, problem.Evaluate(choices.Rules)) { Perceptions = perceptions };
    }

    /// <summary>
    /// What each self does and expects it to be worth; and what it expects of later selves, unless that is true.
    /// </summary>
    public (SweepResult Choices, Func<int, int, DecisionRule[]>? Later) Choose(Beliefs beliefs)
    {
        if (beliefs.Kind is BeliefKind.Naive or BeliefKind.Precommitted && problem.Preferences.IsNonlinear)
        {
            throw new SperlException(
                $"The {beliefs} agent is not defined here for mean-variance or any criterion with a non-linear G: the plan that "
                    + "such a self would commit to depends on the whole history, so it is no policy over times and states."
            );
        }
        if (beliefs.Kind == BeliefKind.Precommitted)
            return (FirstSelfsPlan(), null);

        Criterion? believed = beliefs.OfLaterSelves(criterion);
        if (believed == criterion)
            return (new Sweep().Run(problem), null);
        if (believed is null)
            return (FirstStepOfEachPlan(), (time, position) => PlanOf(problem.Detached(), time, position).Rules);
        DecisionRule[] imagined = new Sweep().Run(new Problem<TState, TAction>(model, believed, options, cancellation)).Rules;
        return (new Sweep { Expected = imagined }.Run(problem), (_, _) => imagined);
    }

    /// <summary>The best plan of one self, from its own time on, if it could bind the later ones.</summary>
    private static SweepResult PlanOf(Problem<TState, TAction> problem, int time, int position)
    {
        var self = new Self<TState>(time, problem.Model.StateAt(time, position));
        return new Sweep { Until = time }.Run(
            problem,
            new CommitmentContinuation<TState, TAction>(problem.Model, problem.Preferences, self)
        );
    }

    private SweepResult FirstSelfsPlan()
    {
        // Geometric weights are rescaled at each step, so that they cannot underflow over a long horizon.
        if (criterion.Geometric is { Beta: > 0, Delta: > 0 } geometric)
        {
            return new Sweep().Run(
                problem,
                new GeometricContinuation<TState, TAction>(model, geometric.Beta, geometric.Delta, biasedUntil: 0)
            );
        }
        if (problem.Preferences.IsPersonal && model.Starts.Count > 1)
        {
            throw new SperlException(
                "With lambdas R or F, the first selves of different start states commit to different plans. Solve each start apart."
            );
        }
        return PlanOf(problem, 0, model.PositionOf(0, model.Start));
    }

    private SweepResult FirstStepOfEachPlan()
    {
        // The evaluation that follows may not fit in memory, which is better said before the long part.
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

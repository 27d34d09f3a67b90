namespace Sperl;

/// <summary>The stored form of a policy on a grid. Statuses and options are stored by number, and checked by name.</summary>
internal static class GridPolicyFile
{
    private const string Kind = "grid";

    public static void Save(string path, PolicyTable policy)
    {
        StoredStatus Store(int time, int status) =>
            new(
                policy.Model.Names(policy.Model.PeriodOf(time), status),
                Array.ConvertAll(policy.Periods[time][status], line => new StoredLine(
                    [.. line.Points],
                    [.. line.Amounts],
                    line.Breaks,
                    line.Regimes.Select(regime => regime.Option).ToArray(),
                    line.Regimes.Select(regime => regime.Binding).ToArray(),
                    line.Second?.Amounts.ToArray()
                ))
            );
        StoredStatus[][] periods =
        [
            .. policy.Periods.Select((period, time) => period.Select((_, status) => Store(time, status)).ToArray()),
        ];
        double[][] axes = Array.ConvertAll(policy.Grid.Axes, axis => axis.Points);
        var stored = new StoredGrid(
            axes,
            policy.Periods[0][0][0].IsLinear,
            periods,
            Extrapolates: policy.Format == 3,
            policy.Model.IsInfinite
        );
        PolicyFile.Save(path, Kind, stored, format: stored.Extrapolates ? 3 : 2);
    }

    public static PolicyTable Load(string path, GridDynamics model) =>
        PolicyFile.Load(
            path,
            Kind,
            (StoredFormat1 stored) => Rebuild(stored, model),
            (StoredGrid stored) => Rebuild(stored, model)
        );

    private static PolicyTable Rebuild(StoredGrid stored, GridDynamics model)
    {
        Grid grid = GridOf(stored.Axes, model);
        PolicyFile.Expect(stored.Infinite == model.IsInfinite, "Only one of it and the model has an infinite horizon.");
        if (!model.IsInfinite || stored.Periods.Length < model.Horizon)
            PolicyFile.ExpectHorizon(stored.Periods.Length, model.Horizon);
        int format =
            stored.Extrapolates ? 3
            : stored.Linear ? 1
            : 2;
        var periods = new PolicyLine[stored.Periods.Length][][];
        for (int time = 0; time < periods.Length; time++)
        {
            PolicyFile.Expect(
                stored.Periods[time]?.Length == model.Statuses,
                $"It does not have the model's {model.Statuses} statuses."
            );
            periods[time] = new PolicyLine[model.Statuses][];
            for (int status = 0; status < model.Statuses; status++)
            {
                StoredStatus? saved = stored.Periods[time][status];
                string[] names = model.Names(model.PeriodOf(time), status);
                PolicyFile.Expect(saved?.Lines.Length == grid.Lines, "It lacks an action for some grid point.");
                PolicyFile.Expect(
                    saved!.Names.SequenceEqual(names),
                    $"At time {time} it has the status and options '{string.Join(", ", saved.Names)}', not '{string.Join(", ", names)}'."
                );
                PolicyFile.Expect(
                    saved.Lines.All(line => line?.Seconds is not null == model.HasSecondAmount),
                    "Only one of it and the model has a second amount."
                );
                int options = model.Options(model.PeriodOf(time), status).Length;
                periods[time][status] = Array.ConvertAll(saved.Lines, line => Rebuild(line, options, stored.Linear, format));
            }
        }
        return new(model, grid, periods, format);
    }

    private static PolicyLine Rebuild(StoredLine? line, int options, bool isLinear, int format)
    {
        PolicyFile.Expect(
            line is not null && line.Amounts.Length == line.Points.Length && line.Amounts.All(double.IsFinite),
            "It lacks an action for some grid point."
        );
        PolicyFile.Expect(
            line!.Options.Length == line.Breaks.Length + 1
                && line.Bindings.Length == line.Options.Length
                && line.Options.All(option => option >= (format == 1 ? 0 : -1) && option < options),
            "It lacks an option for some stretch of the grid."
        );
        static bool Rise(double[] numbers) =>
            numbers.All(double.IsFinite) && numbers.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second);
        PolicyFile.Expect(Rise(line.Points) && Rise(line.Breaks), "Its points or breaks are not in rising order.");
        for (int piece = 0; piece < line.Options.Length; piece++)
            Curve.PointsOf(piece, line.Points, line.Breaks);
        Regime[] regimes = [.. line.Options.Zip(line.Bindings, (option, binding) => new Regime(option, binding))];
        var policy = new PolicyLine(line.Points, line.Amounts, line.Breaks, regimes, isLinear);
        if (line.Seconds is not { } seconds)
            return policy;
        PolicyFile.Expect(seconds.Length == line.Points.Length && seconds.All(double.IsFinite), "It lacks some second amount.");
        return policy.WithSecond(seconds);
    }

    private static PolicyTable Rebuild(StoredFormat1 stored, GridDynamics model)
    {
        Grid grid = GridOf(stored.Axes, model);
        PolicyFile.Expect(stored.Actions.All(period => period?.Length == grid.Count), "It lacks an action for some grid point.");
        StoredLine Line(double[] actions, int line) =>
            new(
                grid.Along.Points,
                [.. grid.Along.Points.Select((_, i) => actions[i * grid.Lines + line])],
                [],
                [0],
                [Binding.None]
            );
        StoredStatus[] Period(double[] actions) =>
            [new([], [.. Enumerable.Range(0, grid.Lines).Select(line => Line(actions, line))])];
        return Rebuild(new StoredGrid(stored.Axes, Linear: true, Array.ConvertAll(stored.Actions, Period)), model);
    }

    private static Grid GridOf(double[][] axes, GridDynamics model)
    {
        PolicyFile.Expect(axes.Length == model.Grid.Axes.Length, $"It has {axes.Length} state variables.");
        return axes.Select(points => Grid.Of(points ?? [])).Aggregate((first, second) => first.By(second));
    }

    internal sealed record StoredFormat1(double[][] Axes, double[][] Actions);

    /// <summary>Only format 3 extrapolates. A linear policy that does not is one of format 1, saved again.</summary>
    internal sealed record StoredGrid(
        double[][] Axes,
        bool Linear,
        StoredStatus[][] Periods,
        bool Extrapolates = false,
        bool Infinite = false
    );

    internal sealed record StoredStatus(string[] Names, StoredLine[] Lines);

    internal sealed record StoredLine(
        double[] Points,
        double[] Amounts,
        double[] Breaks,
        int[] Options,
        Binding[] Bindings,
        double[]? Seconds = null
    );
}

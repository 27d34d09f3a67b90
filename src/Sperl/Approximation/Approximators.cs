namespace Sperl;

/// <summary>One of <see cref="Approximator"/>'s own, which is known to be immutable.</summary>
internal interface IBuiltInApproximator : IApproximator
{
    /// <summary>Identifies it in a saved policy. The user's own features have no name.</summary>
    string? Name { get; }

    /// <summary>Serialises what later fits depend on beyond the parameters. Only a fresh copy is read into.</summary>
    void SerialiseMemory(Archive archive);
}

/// <summary>What learners do with any approximator, the user's own included.</summary>
internal static class Approximators
{
    /// <summary>Fits, and refuses an approximator that thereby changes itself: its earlier versions are still in use.</summary>
    public static IApproximator CheckedFit(
        this IApproximator function,
        ReadOnlySpan<double> inputs,
        ReadOnlySpan<double> targets,
        int samples,
        double rate
    )
    {
        if (function is IBuiltInApproximator)
            return function.Fit(inputs, targets, samples, rate);

        double[]? before = ParametersOf(function);
        var fitted = function.Fit(inputs, targets, samples, rate)
            ?? throw new ModelException($"{function.GetType().Name}.Fit returned null.");
        double[]? after = ParametersOf(function);
        bool showsNothing = before is null or [] && after is null or [];
        bool hasChanged = showsNothing
            ? ReferenceEquals(fitted, function) && LearnsInPlace(function, inputs, targets, samples)
            : !before.AsSpan().SequenceEqual(after);
        if (hasChanged)
        {
            throw new ModelException(
                $"Fitting changed the {function.GetType().Name} that it was called on, which other periods and saved policies "
                    + "still use. Return a new one from Fit, or implement IMutableApproximator with a Copy that shares nothing."
            );
        }
        return fitted;
    }

    /// <summary>
    /// Whether it is of the kinds that the paper's algorithms fit to each period, with the state as their input.
    /// </summary>
    public static bool IsPerPeriod(this IApproximator? function) => function is not (null or Network or IMutableApproximator);

    /// <summary>Whether it runs no code of the user's. Null stands for a default one.</summary>
    public static bool IsBuiltIn(this IApproximator? function) => function is null or IBuiltInApproximator { Name: not null };

    /// <summary>The same kind of function, fitted on at most this many threads.</summary>
    public static IApproximator OnThreads(this IApproximator prototype, int threads) =>
        prototype is Network network ? network.OnThreads(threads) : prototype;

    public static string Describe(this IApproximator? function) =>
        function is null ? "default" : (function as IBuiltInApproximator)?.Name ?? function.GetType().Name;

    /// <summary>Writes a function, or reads one of the same kind as <paramref name="prototype"/>.</summary>
    public static IApproximator? Function(this Archive archive, IApproximator? function, IApproximator prototype)
    {
        if (!archive.Value(function is not null))
            return null;
        double[] parameters = archive.Array(function?.GetParameters());
        var result = archive.IsReading ? prototype.WithParameters(parameters) : function!;
        (result as IBuiltInApproximator)?.SerialiseMemory(archive);
        return result;
    }

    /// <summary>
    /// Without parameters, only predictions show a change. Fitting to other targets moves those of a function that learns in
    /// place, which is then refused anyway, and does nothing to an immutable one.
    /// </summary>
    private static bool LearnsInPlace(
        IApproximator function,
        ReadOnlySpan<double> inputs,
        ReadOnlySpan<double> targets,
        int samples
    )
    {
        double[]? before = PredictionsOf(function, inputs, targets.Length, samples);
        function.Fit(inputs, Array.ConvertAll(targets.ToArray(), target => target + Math.Abs(target) + 1), samples, rate: 1);
        return !before.AsSpan().SequenceEqual(PredictionsOf(function, inputs, targets.Length, samples));
    }

    // One that was never fitted need not predict.
    private static double[]? PredictionsOf(IApproximator function, ReadOnlySpan<double> inputs, int outputs, int samples)
    {
        try
        {
            double[] predictions = new double[outputs];
            function.PredictBatch(inputs, predictions, samples);
            return predictions;
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            return null;
        }
    }

    // One that is never saved need not have parameters, and one that was never fitted may have none yet.
    private static double[]? ParametersOf(IApproximator function)
    {
        try
        {
            return [.. function.GetParameters()];
        }
        catch (Exception failure) when (failure.IsRecoverable())
        {
            return null;
        }
    }
}

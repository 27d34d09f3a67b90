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
        bool hasChanged =
            before is null && after is null ? ReferenceEquals(fitted, function) : !before.AsSpan().SequenceEqual(after);
        if (hasChanged || (before is [] && ReferenceEquals(fitted, function)))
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

    // One that is never saved need not have parameters, and one that was never fitted may have none yet.
    private static double[]? ParametersOf(IApproximator function)
    {
        try
        {
            return [.. function.GetParameters()];
        }
        catch (SystemException failure) when (failure is not OutOfMemoryException)
        {
            return null;
        }
    }
}

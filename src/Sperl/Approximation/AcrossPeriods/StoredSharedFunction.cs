namespace Sperl;

/// <summary>A <see cref="SharedFunction"/> in a saved policy.</summary>
internal sealed record StoredSharedFunction(
    StoredFunction Body,
    Scaling Input,
    Scaling Output,
    double[] Lowest,
    double[] Highest,
    double[] Affine,
    double[] BodyWeights
)
{
    public static StoredSharedFunction Of(SharedFunction function) =>
        new(
            StoredFunction.Of(function.Body),
            function.Input,
            function.Output,
            function.Lowest,
            function.Highest,
            function.Affine,
            function.BodyWeights
        );

    public SharedFunction Restore(IApproximator? own, int horizon, int outputs)
    {
        int width = Lowest.Length;
        bool fits =
            Array.TrueForAll([Highest, Input.Level, Input.Unit], numbers => numbers.Length == width)
            && Array.TrueForAll([Output.Level, Output.Unit, BodyWeights], numbers => numbers.Length == outputs);
        if (!fits)
            throw new ModelException("Its parts do not have matching dimensions.");
        var function = new SharedFunction(Body.Restore(own), Input, Output, Lowest, Highest, Affine, BodyWeights);
        if (Affine.Length != horizon * outputs * (width + 1))
            throw new ModelException($"It has {function.Horizon} periods, and the model has {horizon}.");

        // One prediction shows whether the body fits.
        function.Body.Predict(new double[function.FeatureCount], new double[outputs]);
        return function;
    }
}

namespace Sperl;

/// <summary>A state plays one action, whose r + F is its value; or two tie in Q, and its value lies between their r + F.</summary>
internal readonly record struct StateEquation(int State, int Low, int High)
{
    public bool IsPure => Low == High;
}

/// <summary>
/// A point (W, θ) in the game of one component, in which each action's Q is lowered by θ times its handicap. A change of that
/// point has an entry for each of the component's states, and a last one for θ.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="from">The component's first state.</param>
/// <param name="size">How many states it has.</param>
/// <param name="values">W by state of the whole model, which moves in place.</param>
internal sealed class HandicappedGame(StationaryModel model, int from, int size, double[] values)
{
    private readonly int firstAction = model.ActionStart[from];
    private readonly double[] handicaps = new double[model.ActionStart[from + size] - model.ActionStart[from]];

    public int From => from;

    public int Size => size;

    public double Theta { get; set; }

    public double LargestValue => Spans.LargestMagnitude(values.AsSpan(from, size));

    public ref double HandicapOf(int action) => ref handicaps[action - firstAction];

    public void StartAt(Handicaps start)
    {
        start.ByAction.CopyTo(handicaps, 0);
        Theta = start.Theta;
    }

    public double Q(int state, int action) =>
        model.Rewards[action] + model.Beta * model.Future(state, action, values) - Theta * HandicapOf(action);

    public double QChange(int action, double[] change) =>
        model.Beta * model.FutureChange(action, change, from) - change[size] * HandicapOf(action);

    /// <summary>By how much an action's r + F exceeds its state's value.</summary>
    public double Surplus(int state, int action) => model.Surplus(state, action, values);

    public double Residual(StateEquation equation) =>
        equation.IsPure
            ? Surplus(equation.State, equation.Low)
            : Q(equation.State, equation.Low) - Q(equation.State, equation.High);

    public double ResidualChange(StateEquation equation, double[] change) =>
        equation.IsPure
            ? model.FutureChange(equation.Low, change, from) - change[equation.State - from]
            : QChange(equation.Low, change) - QChange(equation.High, change);

    public void Move(double length, double[] change)
    {
        var own = values.AsSpan(from, size);
        Spans.AddScaled(own, length, change.AsSpan(0, size), own);
        Theta += length * change[size];
    }
}

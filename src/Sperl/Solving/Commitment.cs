using MathNet.Numerics.RootFinding;

namespace Sperl;

/// <summary>
/// What commitment is worth: the price at which the first self is as well off binding the later ones as it really is without.
/// A naive self is measured by what really happens, since it believes that commitment is worth nothing.
/// </summary>
public static partial class Commitment
{
    // The bracket starts below the few per cent that commitment is usually worth, and grows by a factor at each attempt.
    private const double FirstPrice = 1.0 / 64;
    private const double BracketGrowth = 4;

    // Far more than bracketing or Brent's method needs. It only stops a model that does not charge the price.
    private const int Attempts = 200;

    // Relative to the price. It is far below any model's accuracy, and costs Brent's method a solve or two.
    private const double Tolerance = 1e-10;

    /// <summary>The share of all its consumption that the first self would give for commitment, on a finite model.</summary>
    /// <param name="paying">Builds the model in which this share of consumption is given up. At 0 it is the true model.</param>
    /// <param name="criterion">The criterion.</param>
    /// <param name="beliefs">The kind of self that one is without commitment.</param>
    /// <param name="options">For each of about ten solves.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static double Share<TState, TAction>(
        Func<double, FiniteMdp<TState, TAction>> paying,
        Criterion criterion,
        Beliefs beliefs,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => Price(paying, criterion, beliefs, options, isShare: true, cancellation);

    /// <summary>The sum that the first self would give for commitment, on a finite model.</summary>
    /// <param name="paying">Builds the model in which this sum is paid. At 0 it is the true model.</param>
    /// <param name="criterion">The criterion.</param>
    /// <param name="beliefs">The kind of self that one is without commitment.</param>
    /// <param name="options">For each of about ten solves.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static double Sum<TState, TAction>(
        Func<double, FiniteMdp<TState, TAction>> paying,
        Criterion criterion,
        Beliefs beliefs,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => Price(paying, criterion, beliefs, options, isShare: false, cancellation);

    /// <summary>The price at which a value that falls with the price comes down to <paramref name="without"/>.</summary>
    /// <param name="committed">The precommitted first self's value at a price. It may be −∞ if that cannot be paid.</param>
    /// <param name="without">The first self's value without commitment.</param>
    /// <param name="isShare">Whether the price must stay below 1.</param>
    internal static double Price(Func<double, double> committed, double without, bool isShare)
    {
        // Each value costs a solve, and the root finder asks again for the ends of its bracket.
        var known = new Dictionary<double, double>();
        double Gain(double price)
        {
            if (!known.TryGetValue(price, out double gain))
                known[price] = gain = committed(price) - without;
            return gain;
        }

        if (Gain(0) <= Rounding.Relative * Math.Abs(without))
            return 0;
        double low = 0;
        double high = FirstPrice;
        double unpayable = isShare ? 1 : double.PositiveInfinity;
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            double gain = Gain(high);
            if (gain <= 0 && double.IsFinite(gain))
                return high * Brent.FindRoot(part => Gain(part * high) / Gain(0), low / high, 1, Tolerance, Attempts);
            if (gain > 0)
                low = high;
            else
                unpayable = high;
            if (unpayable - low < Tolerance * low)
                break;
            high = Math.Min(BracketGrowth * high, (low + unpayable) / 2);
        }
        if (unpayable < (isShare ? 1 : double.PositiveInfinity))
            return low;
        throw new SperlException(
            $"The first self still prefers commitment at a price of {low:G6}. The model must take the price from its consumption."
        );
    }

    private static double Price<TState, TAction>(
        Func<double, FiniteMdp<TState, TAction>> paying,
        Criterion criterion,
        Beliefs beliefs,
        SolveOptions? options,
        bool isShare,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(paying);
        return Price(Committed, DecisionMaker.Solve(paying(0), criterion, beliefs, options, cancellation).StartValue, isShare);

        double Committed(double price)
        {
            try
            {
                var model = paying(price);
                return model.IsInfinite
                    ? PrecommittedAgent.Solve(model, criterion, options, cancellation).StartValue
                    : new FiniteHorizon<TState, TAction>(model, criterion, options, cancellation).CommittedValue();
            }
            catch (ModelException failure) when (failure.IsDeadEnd)
            {
                return double.NegativeInfinity;
            }
        }
    }
}

using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>Argument checks whose messages state the rule and the value that broke it.</summary>
internal static class Rule
{
    public static T Holds<T>(T value, bool condition, string rule, [CallerArgumentExpression(nameof(value))] string name = "") =>
        condition
            ? value
            : throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{name} must {rule}, but is {value}."));

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Holds(value, value > 0 && double.IsFinite(value), "be positive and finite", name);

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Holds(value, double.IsFinite(value), "be finite", name);
}

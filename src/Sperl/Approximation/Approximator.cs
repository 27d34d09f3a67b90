namespace Sperl;

/// <summary>
/// Approximators that are linear in features. They are fitted by <see cref="LeastSquares"/>, and smoothed by blending the normal
/// equations, so that a batch that says little about a feature does not disturb it.
/// </summary>
public static class Approximator
{
    /// <summary>All products of the inputs up to a total degree. Inputs are standardised, so their units do not matter.</summary>
    /// <param name="degree">From 0 to 12.</param>
    /// <param name="adaptive">Weighs samples by the inverse of their fitted noise, which helps when it is very uneven.</param>
    public static IApproximator Polynomial(int degree, bool adaptive = false) =>
        new LinearApproximator(new PolynomialFeatures(Require.Between(degree, 0, 12)), adaptive);

    /// <summary>
    /// A linear part, plus Gaussian bumps on a lattice that spans two standard deviations each way of the data.
    /// </summary>
    /// <param name="centres">Bumps along each input, from 2 to 100.</param>
    /// <param name="adaptive">Weighs samples by the inverse of their fitted noise, which helps when it is very uneven.</param>
    public static IApproximator RadialBasis(int centres, bool adaptive = false) =>
        new LinearApproximator(new RadialFeatures(Require.Between(centres, 2, 100)), adaptive);

    /// <summary>Your own features of the raw input. Include a constant if you want one.</summary>
    /// <param name="features">As many numbers for every input of one length. The learner's options say what the input is.</param>
    /// <param name="adaptive">Weighs samples by the inverse of their fitted noise, which helps when it is very uneven.</param>
    public static IApproximator Features(Func<Vec, double[]> features, bool adaptive = false) =>
        new LinearApproximator(new UserFeatures(features ?? throw new ArgumentNullException(nameof(features))), adaptive);
}

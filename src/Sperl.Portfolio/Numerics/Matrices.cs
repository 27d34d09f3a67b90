namespace Sperl.Portfolio;

/// <summary>Symmetric matrices as arrays of rows. These loops inline, so they suit one asset as well as 500.</summary>
internal static class Matrices
{
    /// <summary>target += scale · matrix · vector. Zeros in the vector cost nothing, and most weights are zero.</summary>
    public static void AddProduct(Span<double> target, double scale, double[][] matrix, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            if (vector[i] != 0)
                Spans.AddScaled(target, scale * vector[i], matrix[i]);
        }
    }

    /// <summary>target += scale · matrix.</summary>
    public static void AddMatrix(double[][] target, double scale, double[][] matrix)
    {
        for (int i = 0; i < target.Length; i++)
            Spans.AddScaled(target[i], scale, matrix[i]);
    }

    /// <summary>target += scale · vector · vectorᵀ.</summary>
    public static void AddOuter(double[][] target, double scale, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            if (vector[i] != 0)
                Spans.AddScaled(target[i], scale * vector[i], vector);
        }
    }

    /// <summary>vectorᵀ · matrix · vector.</summary>
    public static double Quadratic(double[][] matrix, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int i = 0; i < vector.Length; i++)
        {
            if (vector[i] != 0)
                sum += vector[i] * Spans.Dot(matrix[i], vector);
        }
        return sum;
    }

    public static double[][] Zeros(int rows, int columns)
    {
        var matrix = new double[rows][];
        for (int i = 0; i < rows; i++)
            matrix[i] = new double[columns];
        return matrix;
    }
}

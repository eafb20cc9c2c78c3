"""Den Haan and Marcet's (1990) Table 1: degree-1 beliefs in the annual growth model, as mu varies."""

import pandas as pd

#: As published. They come from one simulation of 2,500 periods, and carry its sampling noise.
PUBLISHED = pd.DataFrame(
    {
        "scale": [1.53, 1.49, 1.45, 1.42, 1.40, 1.39, 1.40, 1.44, 1.53, 1.74, 2.47],
        "log(k_lag)": [-0.33, -0.35, -0.37, -0.39, -0.41, -0.43, -0.46, -0.49, -0.52, -0.56, -0.65],
        "log(theta)": [-1.00, -0.97, -0.94, -0.91, -0.87, -0.83, -0.78, -0.72, -0.65, -0.55, -0.36],
    },
    pd.Index([n / 10 for n in range(11)], name="mu"),
)

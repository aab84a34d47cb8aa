"""Detection that varies, traps that fill, and populations that share parameters.

The moves of centres and of n are the paper's model's. They are compiled again for this package's
`Data`, whose likelihood is in `likelihood`; `schedule` adds the moves of all that is shared.
"""

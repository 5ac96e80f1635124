"""The Processing provider: layers in, `algorithms` at work, layers out."""

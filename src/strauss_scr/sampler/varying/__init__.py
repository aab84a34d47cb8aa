"""Laying surveys out for kernels/varying, and the chains that its populations make together."""

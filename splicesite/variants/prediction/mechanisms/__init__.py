"""The ways in which an allele can alter splicing.

Each mechanism's file opens with its rule in words, declares its submodels and their terms, and then works out the
terms' values. Fitting, explaining and the manual's table of terms all read those declarations.
"""

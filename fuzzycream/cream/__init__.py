"""CREAM human reliability analysis. Each part imports only from those listed before it.

notes, cognition   the kinds of note; the failure types and the cognitive functions
context/           conditions, their levels, and batches of contexts
assessment/        what a method makes of contexts
model              what every method declares and supplies
study/             steps, groups and experts, and the quantification of a task
responses/         a model or a study as the analyses see it
methods/           the methods themselves
"""

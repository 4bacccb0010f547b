"""The modelling API, the frozen Problem, the Result and the solution checker."""

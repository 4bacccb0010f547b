"""Write labour rules as a grammar; get the best roster, with a bound that proves it."""

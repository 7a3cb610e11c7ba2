"""What ITS/CAES and NAqcess share: registered market makers, their quotes, and orders that trade with them."""

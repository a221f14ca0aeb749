"""What earlier releases stored, brought into today's form as it is read."""

"""Reading and writing shops, designs and results."""

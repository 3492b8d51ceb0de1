"""Plan a mobile workforce: who does which job, in what order and when."""

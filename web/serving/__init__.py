"""`cutset serve`: the broker, a worker and the web server, as processes under one supervisor."""

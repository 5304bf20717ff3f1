"""Parses a sentence on a `troupe serve`: json_client.py http://127.0.0.1:8080 'I saw a girl'"""

import json
import sys
import urllib.request

server, sentence = sys.argv[1:]
body = json.dumps({"text": sentence, "max_trees": 5}).encode()
request = urllib.request.Request(f"{server}/v1/parse", body, {"Content-Type": "application/json"})
with urllib.request.urlopen(request) as response:
    result = json.load(response)
print(result["status"], result["count"], *result["trees"], sep="\n")

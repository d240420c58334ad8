"""Calls copyUser through zeep, from the WSDL alone. Prints one JSON answer for each call in the argument."""

import json
import sys

import requests
import zeep

wsdl, calls = sys.argv[1], json.loads(sys.argv[2])
session = requests.Session()
session.trust_env = False
client = zeep.Client(wsdl, transport=zeep.Transport(session=session))
port = client.bind("OXUserCopyService", "OXUserCopyServiceHttpSoap11Endpoint")

answers = []
for call in calls:
    try:
        answers.append({"id": port.copyUser(**call).id})
    except zeep.exceptions.Fault as fault:
        detail = fault.detail[0]
        # Fails unless the detail is what the WSDL declares.
        client.get_element(detail.tag).parse(detail, client.wsdl.types)
        answers.append({"detail": detail.tag, "message": fault.message})
print(json.dumps(answers))

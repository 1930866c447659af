"""Tables, workbooks and XML, however they were saved. Nothing here touches the database."""

package com.openexchange.admin.rmi.dataobjects;

public class Context extends ExtendableDataObject {
    private static final long serialVersionUID = -8939189372445990901L;

    public Integer id;
}
